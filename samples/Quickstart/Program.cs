using EegFoundation;
using EegFoundation.Encoders.Hear;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

var (recordings, anotherCap) = (args[0], args[1]);
int? steps = args.Length > 2 && int.TryParse(args[2], out int count) ? count : null;

var corpus = Corpus.Prepare([recordings], Recipe.Hear, "corpus/").Corpus;
using var pretrained = await Pretrainer.RunAsync(HearOptions.Tiny, corpus, new() { Steps = steps });

var task = EegTask.FromEvents(new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" }, 0, 2);
var split = task.Examples(corpus).SplitBySubject(3, 1, 1);
using var tuned = await FineTuner.RunAsync(pretrained, split, new() { Steps = steps });
Console.WriteLine(tuned.Evaluate(split.Test!).Values["balanced_accuracy"]);
tuned.Save("tuned/");

foreach (var prediction in tuned.Predict(Recording.Open(anotherCap)))
    Console.WriteLine($"{prediction.Window.OnsetSeconds} s: {prediction.Label} {prediction.Probability:P0}");
