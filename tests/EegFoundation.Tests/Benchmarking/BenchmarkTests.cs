using EegFoundation.Benchmarking;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Benchmarking;

public class BenchmarkTests : ToolTest
{
    private static readonly ExampleSet Examples = Hands.Examples(Simulated);
    private static readonly FineTuningOptions Tuning = QuickTuning with { Steps = 4 };
    private static readonly BenchmarkOptions ThreeFolds = new() { Protocol = Protocol.SubjectFolds(3) };

    [Fact]
    public void No_protocol_tests_on_a_subject_that_it_learns_from()
    {
        (Protocol Protocol, int Folds, int TimesTested)[] cases =
        [
            (Protocol.SubjectFolds(4), 4, 1),
            (Protocol.SubjectToSubject, 6, 5),
            (Protocol.LeaveDatasetOut, 2, 1),
        ];
        foreach (var (protocol, folds, timesTested) in cases)
        {
            DataSplit[] splits = [.. protocol.FoldsOf(Examples, seed: 0).Select(fold => fold.Divide(Examples))];

            splits
                .Should()
                .HaveCount(folds)
                .And.OnlyContain(split => !split.Training.Subjects.Intersect(split.Test!.Subjects).Any());
            splits
                .SelectMany(split => split.Test!)
                .CountBy(example => example)
                .Should()
                .HaveCount(Examples.Count)
                .And.OnlyContain(example => example.Value == timesTested);
        }

        var dealt = Enumerable
            .Range(0, 3)
            .Select(seed => Protocol.Split.FoldsOf(Examples, seed).Single().Divide(Examples))
            .ToArray();
        dealt
            .Should()
            .OnlyContain(split =>
                split.Training.Subjects.Count == 4 && split.Validation!.Subjects.Count == 1 && split.Test!.Subjects.Count == 1
            );
        dealt.Select(split => split.Test!.Subjects[0]).Distinct().Should().HaveCountGreaterThan(1);
    }

    [Fact]
    public void Layouts_are_disjoint_and_fewer_channels_are_prepared_as_if_the_others_had_not_been_recorded()
    {
        var raw = Enumerable.Range(0, 2).Select(seed => Samples.Simulate(seed, Samples.Clinical)).ToArray();
        var examples = Hands.Examples(new(raw.Select(recording => Recipe.Hear.Apply(recording))));
        static string[] Channels(ExampleSet part) => [.. part[0].Window.Recording.Montage.Select(channel => channel.Name)];

        DataSplit[] across =
        [
            .. Protocol.SubjectFolds(2).AcrossLayouts().FoldsOf(examples, 0).Select(fold => fold.Divide(examples)),
        ];
        DataSplit[] counted =
        [
            .. Protocol.SubjectFolds(2).WithChannelCounts(6, 3).FoldsOf(examples, 0).Select(fold => fold.Divide(examples)),
        ];

        Channels(across[0].Training).Concat(Channels(across[0].Test!)).Should().BeEquivalentTo(Samples.Clinical.Split(' '));
        Channels(across[2].Training).Should().Equal(Channels(across[0].Test!));
        Channels(counted[0].Test!).Should().HaveCount(3).And.BeSubsetOf(Channels(counted[2].Training));
        var subset = across[0].Test![0].Window.Recording;
        var direct = Recipe.Hear.Apply(raw[0], new() { Only = Channels(across[0].Test!) });
        foreach (var (channel, samples) in subset.Montage.Zip(subset.ReadAll()))
        {
            Samples
                .LargestDifference(samples, direct.ReadAll()[direct.Montage.ToList().IndexOf(channel)])
                .Should()
                .BeLessThan(1e-5);
        }
    }

    [Fact]
    public async Task Every_fold_starts_afresh_beside_its_untrained_twin_and_the_baselines()
    {
        using var pretrained = EegModel.Create(Small, seed: 5);
        float[] before = WeightsOf(pretrained.Encoder);

        var result = await Benchmark.RunAsync([new("small", pretrained, Examples) { Tuning = Tuning }], ThreeFolds);

        result
            .Rows.Select(row => row.Label)
            .Should()
            .StartWith(["small", "small, no pretraining", "log covariance", "shrinkage LDA"]);
        result.Comparisons.Should().HaveCount(2 * result.Rows.Count - 3);
        WeightsOf(pretrained.Encoder).Should().Equal(before);
        var last = ThreeFolds.Protocol!.FoldsOf(Examples, 0)[2].Divide(Examples);
        using var untrained = EegModel.Create(Small);
        foreach (var (start, origin) in new[] { (pretrained, Origin.Pretrained), (untrained, Origin.Untrained) })
        {
            using var alone = await FineTuner.RunAsync(start, last, Tuning);
            result
                .Runs.Single(run => run.Origin == origin && run.Fold == "2")
                .Scores.Should()
                .Equal(alone.Evaluate(last.Test!).Values);
        }
    }

    [Fact]
    public async Task Leakage_stops_the_run_unless_it_is_allowed_and_is_then_reported()
    {
        using var leaky = await Pretrainer.RunAsync(
            Small,
            new(Simulated.Recordings.Take(1)),
            QuickPretraining with
            {
                Steps = 2,
            }
        );
        Contender[] contenders = [new("leaky", leaky, Examples) { LogisticC = 0.1 }];
        var options = ThreeFolds with { OutputFolder = Folder["out"] };

        await FluentActions
            .Awaiting(() => Benchmark.RunAsync(contenders, options))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage($"*leaky saw the test subjects \"{Simulated.Subjects[0]}\"*--allow-leakage*");
        Directory.Exists(Folder["out"]).Should().BeFalse();
        await Benchmark.RunAsync(contenders, options with { AllowLeakage = true });

        EegFoundation
            .Reports.Report.OfBenchmark(BenchmarkResult.Load(Folder["out"]))
            .ToHtml()
            .Should()
            .Contain("Leakage was allowed");
    }

    [Fact]
    public async Task A_subject_on_both_sides_of_a_fold_is_leakage()
    {
        var twoCaps = new Corpus(
            new[] { Samples.Central, Samples.Around }.Select(
                (cap, seed) => Recipe.Hear.Apply(Samples.Simulate(seed, cap).WithSubject("ann"))
            )
        );

        await FluentActions
            .Awaiting(() =>
                Benchmark.RunAsync([new("small", Small, Hands.Examples(twoCaps))], new() { Protocol = Protocol.LeaveDatasetOut })
            )
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*\"ann\" are also in the training data*");
    }

    [Fact]
    public async Task A_stopped_benchmark_resumes_in_the_middle_of_its_run()
    {
        Contender[] contenders = [new("small", Small, Examples) { Tuning = Tuning }];
        var options = ThreeFolds with { OutputFolder = Folder["out"] };
        var unbroken = await Benchmark.RunAsync(contenders, ThreeFolds);
        using var stop = new CancellationTokenSource();
        var cancel = new Listener<BenchmarkProgress>(now => (now is { Run.Fold: "1", Step.Step: 2 } ? stop : null)?.Cancel());
        await FluentActions
            .Awaiting(() => Benchmark.RunAsync(contenders, options, cancel, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();
        BenchmarkResult
            .Load(Folder["out"])
            .Should()
            .Match<BenchmarkResult>(partial => !partial.IsFinished && partial.Runs.Count == 15);
        await FluentActions
            .Awaiting(() => Benchmark.RunAsync(contenders, options))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*holds a benchmark*");
        options = options with { Resume = true };
        await FluentActions
            .Awaiting(() => Benchmark.RunAsync([new("small", Small, Examples) { Tuning = Tuning with { Steps = 5 } }], options))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*models.small.tuning.steps was 4 and is 5*");
        var steps = new List<BenchmarkProgress>();

        var resumed = await Benchmark.RunAsync(contenders, options, new Listener<BenchmarkProgress>(steps.Add));

        (steps[0].Run.Fold, steps[0].Step!.Step).Should().Be(("1", 3));
        resumed.Runs.Should().BeEquivalentTo(unbroken.Runs, same => same.Excluding(run => run.Seconds).WithStrictOrdering());
        Directory
            .GetFileSystemEntries(Folder["out"])
            .Select(Path.GetFileName)
            .Should()
            .BeEquivalentTo("benchmark.json", "scores.tsv");
    }

    [Fact]
    public void The_tool_compares_models_of_two_recipes_and_reports_on_them()
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 3))
            Samples.WriteEdf(Folder["raw"], seed, "C3 C4 Cz Pz");
        using (var model = EegModel.Create(Small))
            model.Save(Folder["=small"]);
        foreach (string recipe in new[] { "hear", "eegnet" })
            Succeed("prepare", Folder["raw"], "--recipe", recipe, "--out", Folder[recipe]);
        string[] command =
        [
            "--checkpoint",
            Folder["=small"],
            "--model",
            "eegnet",
            "--data",
            Folder["hear"],
            Folder["eegnet"],
            "--events",
            "left,right",
            "--window",
            "0,2",
            "--steps",
            "2",
            "--folds",
            "2",
            "--channel-counts",
            "2,4",
            "--metric",
            "auroc",
            "--out",
            Folder["out"],
        ];

        var printed = RunJson("benchmark", command);

        printed
            .GetProperty("rows")
            .EnumerateArray()
            .Select(row => row.As<string>("label"))
            .Distinct()
            .Should()
            .StartWith(["=small", "=small, no pretraining", "eegnet, no pretraining", "log covariance", "shrinkage LDA"]);
        (printed.As<string>("metric"), printed.As<double>("chance")).Should().Be(("auroc", 0.5));
        File.ReadAllLines(Folder["out/scores.tsv"])
            .Should()
            .HaveCount(41)
            .And.Contain(line => line.StartsWith("'=small\tpretrained\t2 channels\t0\t0\t"));
        Succeed(["benchmark", .. command, "--resume"]).Output.Should().Contain("p after Holm");
        Succeed("report", Folder["out"], "--figures", Folder["figures"]);
        File.ReadAllText(Folder["out/report.html"]).Should().Contain("Score against the number of channels");
        Directory.GetFiles(Folder["figures"]).Should().HaveCountGreaterThanOrEqualTo(12);
    }
}
