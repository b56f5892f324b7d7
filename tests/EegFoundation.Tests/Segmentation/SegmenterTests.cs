using EegFoundation.Encoders.Eegnet;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Encoders;

namespace EegFoundation.Tests.Segmentation;

public class SegmenterTests : ToolTest
{
    private static readonly Dictionary<string, string> Stimuli = new() { ["target"] = "target", ["non-target"] = "non-target" };

    [Fact]
    public void Trained_on_simulated_P300_of_two_montages_it_finds_the_events_on_a_third()
    {
        string[] montages = ["Fz C3 C4 Pz O1 O2", "F3 F4 Cz P3 P4 Oz"];
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 6))
            EdfWriter.Write(Oddball(seed, montages[seed % 2]), Folder[$"raw/sub-{seed}.edf"]);
        EdfWriter.Write(Oddball(9, "FC1 FC2 CPz P1 PO3 PO4"), Folder["sub-9.edf"]);
        Succeed("prepare", Folder["raw"], "--recipe", "eegnet", "--out", Folder["training"]);
        Succeed("prepare", Folder["sub-9.edf"], "--recipe", "eegnet", "--out", Folder["test"]);

        Succeed(
            "finetune",
            "--model",
            "eegnet",
            "--data",
            Folder["training"],
            "--segment",
            "--unfreeze",
            "--events",
            "target,non-target",
            "--steps",
            "600",
            "--out",
            Folder["model"]
        );

        var scores = RunJson("evaluate", "--checkpoint", Folder["model"], "--data", Folder["test"]);
        scores.As<double>("macro_f1").Should().BeGreaterThan(0.6);
        scores.As<double>("random_macro_f1").Should().BeApproximately(1.0 / 3, 1e-9);
        scores.As<double>("onset_distance_s").Should().BeLessThan(0.5);
        Succeed(
            "segment",
            "--checkpoint",
            Folder["model"],
            Folder["sub-9.edf"],
            "--out",
            Folder["events.tsv"],
            "--averages",
            Folder["averages.tsv"]
        )
            .Error.Should()
            .Contain("interpolates 6");
        File.ReadAllLines(Folder["events.tsv"])
            .Should()
            .HaveCountGreaterThan(50)
            .And.HaveElementAt(0, "onset\tduration\ttrial_type\tconfidence");
        File.ReadAllLines(Folder["averages.tsv"]).Should().HaveCount(1 + 2 * 2 * 6 * 128);
        Run("predict", "--checkpoint", Folder["model"], Folder["sub-9.edf"]).Error.Should().Contain("Segment with it");
    }

    [Theory]
    [MemberData(nameof(EncoderContractTests.Models), MemberType = typeof(EncoderContractTests))]
    public async Task Any_encoder_takes_the_head_stays_frozen_and_segments_alike_after_loading(string name)
    {
        using var start = EegModel.Create(ModelCatalog.Preset(name));
        var recording = start.Prepare(Oddball(0, "C3 P3 O1", seconds: 8));
        var task = EegTask.Segmenting(
            new Dictionary<string, string> { ["non-target"] = "stimulus" },
            new() { StrideSeconds = 1 }
        );

        using var model = await FineTuner.RunAsync(
            start,
            new(task.Examples(new([recording]))),
            FineTuningOptions.Segmentation with
            {
                Steps = 3,
                OutputFolder = Folder.Root,
            }
        );

        using var loaded = EegModel.Load(Folder.Root);
        loaded.Segment(recording).Should().NotBeEmpty().And.Equal(model.Segment(recording));
        loaded.Task!.Segmentation.Should().Be(task.Segmentation);
        model
            .Encoder.state_dict()
            .Should()
            .OnlyContain(pair => Difference(pair.Value, start.Encoder.state_dict()[pair.Key]) == 0);
    }

    [Theory]
    [InlineData(SegmenterKind.Linear)]
    [InlineData(SegmenterKind.CentreLabel)]
    public async Task The_papers_head_and_its_baseline_find_another_persons_events(SegmenterKind kind)
    {
        var task = EegTask.Segmenting(Stimuli, new() { Kind = kind, WindowSeconds = 1 });
        var corpus =
            new Corpus(Enumerable.Range(0, 4).Select(seed => Recipe.Eegnet.Apply(Oddball(seed, "Fz Pz Oz", microvolts: 30))));
        var split = task.Examples(corpus).SplitBySubject(3, 0, 1);
        using var start = EegModel.Create(EegnetOptions.Default);

        var options = FineTuningOptions.Segmentation with { FreezeEncoder = false, Steps = 300, OutputFolder = Folder.Root };
        (await FineTuner.RunAsync(start, split, options)).Dispose();

        using var loaded = EegModel.Load(Folder.Root);
        loaded.Evaluate(split.Test!).Values["macro_f1"].Should().BeGreaterThan(0.55, "a random order scores a third");
        loaded.Head!.state_dict().Should().HaveCount(2, "the head is one linear layer");
    }

    [Fact]
    public async Task Validation_ranks_epochs_by_macro_F1_and_misuse_is_named()
    {
        using var start = EegModel.Create(EegnetOptions.Default);
        var corpus = new Corpus(Enumerable.Range(0, 2).Select(seed => Recipe.Eegnet.Apply(Oddball(seed, "Pz Oz", seconds: 20))));
        var split = EegTask.Segmenting(Stimuli).Examples(corpus).SplitBySubject(1, 1, 0);

        using var model = await FineTuner.RunAsync(start, split, FineTuningOptions.Segmentation with { Steps = 2 });

        model.Training!.BestValidationScore
            .Should()
            .Be(model.Evaluate(split.Validation!, model.Backend, quickly: true).Values["macro_f1"]);
        model
            .Invoking(m => m.Segment(Samples.Simulate(0, seconds: 1)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*no sound stretch of 2 s*");
        model
            .Invoking(m => m.Evaluate(EegTask.FromEvents(Stimuli, 0, 1).Examples(corpus)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("Only one of*");
        start.Invoking(m => m.Segment(corpus.Recordings[0])).Should().Throw<EegDataException>().WithMessage("*no task*");
        FluentActions
            .Invoking(() => EegTask.Segmenting(Stimuli, new() { StrideSeconds = 3 }))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("StrideSeconds must be*");
        FluentActions
            .Invoking(() => EegTask.SegmentingNamed("workload"))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*one with events*");
    }

    internal static Recording Oddball(int seed, string labels, int seconds = 90, double microvolts = 12) =>
        EegSimulator.Simulate(
            new()
            {
                Montage = Samples.Montage(labels),
                Seed = seed,
                Seconds = seconds,
                TargetShare = 0.25,
                TrialSeconds = 1.2,
                RhythmMicrovolts = 10,
                EvokedMicrovolts = microvolts,
            }
        );
}
