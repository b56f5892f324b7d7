using System.Diagnostics;
using EegFoundation;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Segmentation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Streaming;

return await Notebook.RunAsync("live-stream", "Events in a live stream", args, async notebook =>
{
    notebook.Cell(
        "A causal model",
        "A stream has no future samples, so the model is trained on data that were filtered without them."
    );
    var recipe = Recipe.Eegnet with { Causal = true };
    var corpus = notebook.Data.Prepare(recipe, simulation => simulation with { TargetShare = 0.3, EvokedMicrovolts = 20 });
    var task = EegTask.Segmenting(notebook.Data.Events(corpus), new() { EventSeconds = 0.5 });
    var split = SampleData.Split(task.Examples(corpus));
    using var start = EegModel.Create(ModelCatalog.Preset("eegnet"), recipe: recipe);
    using var model = await FineTuner.RunAsync(
        start,
        split,
        FineTuningOptions.Segmentation with
        {
            FreezeEncoder = false,
            Steps = notebook.Steps(500),
        },
        notebook
    );

    notebook.Cell("The stream", "A held-out file stands in for a headset, and is pushed in chunks of 32 samples.");
    var heldOut = split.Test![0].Window.Recording;
    var file = Recording.Open(heldOut.Source);
    float[][] microvolts = [.. heldOut.Channels.Kept.Select(kept => file.Read(kept.Index))];
    double rate = file.Signals[heldOut.Channels.Kept[0].Index].SamplingRateHz;
    int length = Math.Min(microvolts[0].Length, (int)(rate * (notebook.IsShort ? 8 : 30)));
    var stream = new StreamingSegmenter(model, [.. heldOut.Montage.Select(channel => channel.Name)], rate);

    var (detected, clock) = (new List<DetectedEvent>(), Stopwatch.StartNew());
    for (int at = 0; at < length; at += 32)
    {
        foreach (var found in stream.Push([.. microvolts.Select(channel => channel[at..Math.Min(length, at + 32)])]))
        {
            Console.WriteLine($"  at {at / rate:0.0} s: {found.Label} from {found.OnsetSeconds:0.00} s");
            detected.Add(found);
        }
    }

    detected.AddRange(stream.Finish());
    notebook.Print(
        $"{detected.Count} events, {stream.LatencySeconds:0.00} s late, at {length / rate / clock.Elapsed.TotalSeconds:0} times real time"
    );
    notebook.Show(Figures.Events(task.EventsToFind(heldOut), detected, seconds: length / rate));
});
