using EegFoundation.Decoding.Fitting;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Decoding.Tests.Decoders;

public sealed class InputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_folder_becomes_a_saved_decoder_that_predicts_at_the_events_of_a_new_file_without_TorchSharp()
    {
        foreach (int seed in Enumerable.Range(0, 4))
            Samples.WriteEdf(_folder["raw"], seed, seconds: 40);
        string unseen = Samples.WriteEdf(_folder["new"], 9, seconds: 60);

        var decoder = EegDecoder.Fit(_folder["raw"], ["left", "right"], 0, 2);
        decoder.Save(_folder["decoder"]);
        var loaded = EegDecoder.Load(_folder["decoder"]);

        var truth = Recording.Open(unseen).Annotations.Where(each => each.Text is "left" or "right");
        loaded
            .Predict(unseen)
            .Zip(truth, (guess, cue) => guess.Label == cue.Text ? 1.0 : 0)
            .Average()
            .Should()
            .BeGreaterThan(0.85);
        loaded
            .Predict(unseen)
            .SelectMany(each => each.Probabilities)
            .Should()
            .Equal(decoder.Predict(unseen).SelectMany(each => each.Probabilities));
        loaded.Estimate.Should().Be(decoder.Estimate);
        loaded.Evaluate(loaded.Task.Examples(Corpus.Load([_folder["raw"]], loaded.Recipe))).SeenExamples.Should().Be(80);
        AppDomain.CurrentDomain.GetAssemblies().Should().NotContain(assembly => assembly.GetName().Name == "TorchSharp");
        loaded
            .Invoking(d => d.Predict(Recording.FromSamples(["C3"], [Samples.Noise(2000, 1)], 250)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*No recording has the event*");
    }

    [Fact]
    public void Tables_of_classes_and_of_numbers_label_whole_files()
    {
        foreach (int seed in Enumerable.Range(0, 8))
        {
            var options = new Signals.Simulation.SimulationOptions
            {
                Montage = Samples.Montage("Cz O1 O2"),
                Seed = seed,
                Seconds = 12,
                RhythmMicrovolts = 3 + 30 * (seed % 2) + seed,
            };
            Signals.Formats.EdfWriter.Write(Signals.Simulation.EegSimulator.Simulate(options), _folder[$"raw/sub-{seed}.edf"]);
        }

        string table = _folder.Write(
            "participants.tsv",
            "participant_id\teyes\talpha\n"
                + string.Concat(
                    Enumerable.Range(0, 8).Select(i => $"sub-{i}\t{(i % 2 == 0 ? "open" : "shut")}\t{30 * (i % 2) + i}\n")
                )
        );
        EegDecoder.Fit(_folder["raw"], table, "eyes", 2).Estimate.DecisionScore.Should().Be(1);
        EegDecoder.FitRegression(_folder["raw"], table, "alpha", 2).Estimate.Score.Should().BeGreaterThan(0.6);
    }

    [Fact]
    public void Volts_and_another_rate_give_the_same_answers()
    {
        var decoder = new Study().Fit();
        double[,,] volts = new double[2, 8, 250];
        float[,,] microvolts = new float[2, 8, 128];
        static double Wave(int trial, int channel, double time) =>
            Enumerable
                .Range(1, 45)
                .Sum(hz =>
                    Math.Sin(Math.Tau * hz * time + hz * hz * (channel + 1)) * (hz == 10 && channel > 4 ? 1 + 4 * trial : 0.5)
                );
        for (int row = 0; row < 16; row++)
        {
            for (int i = 0; i < 250; i++)
            {
                (volts[row / 8, row % 8, i], microvolts[row / 8, row % 8, i % 128]) = (
                    1e-6 * Wave(row / 8, row % 8, i / 250.0),
                    (float)Wave(row / 8, row % 8, i % 128 / 128.0)
                );
            }
        }

        double[] expected =
        [
            .. decoder
                .Predict(EegEpochs.InMicrovolts(microvolts, Study.Cap.Split(' '), 128))
                .Select(each => each.Probabilities[1]),
        ];
        decoder
            .Predict(EegEpochs.InVolts(volts, Study.Cap.Split(' '), 250))
            .Select(each => each.Probabilities[1])
            .Should()
            .Equal(expected, (one, other) => Math.Abs(one - other) < 0.05);
        expected[1].Should().BeGreaterThan(expected[0] + 0.2);
        decoder
            .Invoking(d => d.Predict(EegEpochs.InMicrovolts(volts, Study.Cap.Split(' '), 250)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*no usable signal*unit*");
        decoder
            .Invoking(d => d.Predict(new Study { Seconds = 2 }.Epochs))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*windows of 1 s*lasts 2 s*");
    }

    [Theory]
    [InlineData(5, 1, GroupUnit.People, 5)]
    [InlineData(2, 3, GroupUnit.Recordings, 6)]
    [InlineData(1, 1, GroupUnit.Blocks, 10)]
    public void Groups_are_people_else_recordings_else_blocks_and_no_sample_lies_in_two_folds(
        int people,
        int runs,
        GroupUnit unit,
        int groups
    )
    {
        var recordings = Enumerable
            .Range(0, people * runs)
            .Select(seed =>
                Recording
                    .FromSamples(
                        ["Cz"],
                        [Samples.Noise(128 * 40, seed)],
                        128,
                        Enumerable.Range(0, 150).Select(i => new EegEvent(i / 4.0, 0, $"{i % 3 / 2}"))
                    )
                    .WithSubject($"{seed % people}")
            );
        var examples = EegTask
            .FromEvents(new Dictionary<string, string> { ["0"] = "0", ["1"] = "1" }, 0, 1)
            .Examples(new(recordings.Select(each => Recipe.Fit.Apply(each))));
        var grouping = Grouping.Of(examples);

        (grouping.Unit, grouping.GroupCount).Should().Be((unit, groups));
        examples
            .Zip(grouping.Folds)
            .Where(each => each.Second != Grouping.Nowhere)
            .SelectMany(each =>
                Enumerable
                    .Range(0, 4)
                    .Select(quarter =>
                        (Place: (each.First.Window.Recording, each.First.Window.StartSample + 32 * quarter), Fold: each.Second)
                    )
            )
            .GroupBy(each => each.Place)
            .Should()
            .OnlyContain(same => same.DistinctBy(each => each.Fold).Count() == 1);
        grouping.Folds.Count(fold => fold == Grouping.Nowhere).Should().BeLessThan(30);
    }

    [Fact]
    public void Too_few_examples_one_class_and_too_few_people_are_explained()
    {
        static void Refuses(Action fit, string message) => fit.Should().Throw<EegDataException>().WithMessage(message);
        Refuses(() => new Study { People = 1, TrialsEach = 7 }.Fit(), "*at least 5 examples*\"0\" has 4*Add data*");
        Refuses(() => new Study { Label = (_, _) => 1 }.Fit(), "*the label \"1\"*two classes*");
        Refuses(
            () => new Study { Label = (person, _) => person % 2 }.Fit(),
            "*has one label*at least 3 people of each class*\"1\" has 2*"
        );
        Refuses(() => EegDecoder.FitRegression(new Study().Epochs, new double[100]), "*Every example has the value 0*");
        FluentActions
            .Invoking(() => EegDecoder.Fit(new Study().Epochs, ["a", "b"]))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*100, one for each trial*");
        FluentActions
            .Invoking(() => EegEpochs.InVolts(new float[4, 128, 2], ["C3", "C4"], 128))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*[trial, channel, sample]*");
        new Study { People = 1, TrialsEach = 40 }
            .Fit()
            .Estimate.ToString()
            .Should()
            .Contain("not new recordings or people");
    }

    [Fact]
    public void A_damaged_later_or_foreign_folder_is_refused_and_nothing_is_overwritten_unasked()
    {
        var decoder = new Study { Channels = "Pz" }.Fit();
        decoder.Save(_folder["a"]);
        string text = File.ReadAllText(_folder["a/config.json"]);
        void Refuses(string changed, string message) =>
            FluentActions
                .Invoking(() => EegDecoder.Load(Path.GetDirectoryName(_folder.Write("b/config.json", changed))!))
                .Should()
                .Throw<EegDataException>()
                .WithMessage(message);

        Refuses(text[..(text.Length / 2)], "*config.json is damaged*");
        Refuses(text.Replace("\"window_seconds\": 1", "\"window_seconds\": 2"), "*does not match its checksum*");
        Refuses(text.Replace("\"format_version\": 1", "\"format_version\": 2"), "*format 2*Update*");
        Refuses("{}", "*not that of a decoder*");
        decoder.Invoking(d => d.Save(_folder["a"])).Should().Throw<EegDataException>().WithMessage("*holds a decoder already*");
        decoder
            .Invoking(d => d.Save(_folder["b"], overwrite: true))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*would be lost*");
        decoder.Save(_folder["a"], overwrite: true);

        // As an editor on Windows saves it.
        File.WriteAllText(_folder["a/config.json"], text.ReplaceLineEndings("\r\n"), System.Text.Encoding.Unicode);
        EegDecoder.Load(_folder["a"]).Estimate.Should().Be(decoder.Estimate);
    }

    [Fact]
    public void A_view_of_ones_own_is_passed_to_Load_and_without_it_the_standard_blend_serves_with_a_warning()
    {
        var study = new Study
        {
            Cue = (time, label, _, phase) =>
                Study.Rhythm(time, 0.3 * label, 0, phase) + 9 * label * Math.Sin(Math.Tau * 55 * time + phase),
        };
        study.Fit(new() { MoreViews = [new RoughnessView()] }).Save(_folder.Root);
        EegDecoder whole = EegDecoder.Load(_folder.Root, new RoughnessView()),
            reduced = EegDecoder.Load(_folder.Root);

        (whole.Shares[0].Key, whole.Warnings.Count).Should().Be(("roughness", 0));
        reduced.Warnings.Should().ContainSingle().Which.Should().Contain("\"roughness\" is not at hand");
        reduced.Estimate.Score.Should().BeLessThan(whole.Estimate.Score);
        study.Others().Accuracy(reduced).Should().BeInRange(0.55, study.Others().Accuracy(whole) - 0.01);
    }

    private sealed class RoughnessView : IView
    {
        public string Name => "roughness";

        public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) =>
            [
                .. trials
                    .Select(trial => trial.Channel(6).ToArray())
                    .Select(samples => new[] { (float)Math.Log(Samples.Rms(samples[1..].Minus(samples[..^1]))) }),
            ];
    }
}
