using System.Text.Json;
using System.Text.Json.Nodes;
using EegFoundation.Checkpoints;
using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation.Benchmarking;

/// <summary>A run that is to be made: by a contender, a baseline, or one view of a decoder.</summary>
internal sealed record PlannedRun(
    BenchmarkRun Run,
    Fold Fold,
    Contender? Contender = null,
    Baseline? Baseline = null,
    IView? View = null
);

/// <summary>Checks a benchmark before any of it is run, and lists its runs.</summary>
internal sealed class BenchmarkPlan
{
    public BenchmarkPlan(IReadOnlyList<Contender> contenders, BenchmarkOptions options)
    {
        Check.Positive(contenders.Count, "The number of contenders");
        Check.Positive(options.Seeds);
        Check.Resuming(options.OutputFolder, options.Resume, options.Overwrite);
        (Options, Examples) = (options, contenders[0].Examples);
        var task = Examples.Task;
        var baselines = Baseline.For(task);
        string[] names =
        [
            .. contenders.Select(contender => contender.Name),
            .. baselines.Select(baseline => baseline.Name),
            .. StandardViews.All.Select(view => view.Name),
        ];
        Check.That(names.Distinct().Count() == names.Length, "different", Wording.Some(names), "The names of the models");
        foreach (var contender in contenders)
            RequireComparable(contender, contenders[0]);

        var protocol = options.Protocol ?? Protocol.UsualFor(task);
        var folds = Enumerable
            .Range(options.FirstSeed, options.Seeds ?? protocol.UsualSeeds)
            .SelectMany(seed => protocol.FoldsOf(Examples, seed).Select(fold => (Seed: seed, Fold: fold)))
            .ToArray();
        string[] leaks = Leakage.Find(
            contenders,
            folds.Select(each => each.Fold),
            testsKnownPeople: protocol.ScopeFor(task) is not null
        );
        if (leaks.Length > 0 && !options.AllowLeakage)
        {
            throw new EegDataException(
                $"{string.Join(' ', leaks)} The scores would not hold for new people. Pretrain without the test subjects and test on those (--hold-out in both), or allow it (--allow-leakage)."
            );
        }

        foreach (var contender in contenders)
            Rehearsal.Run(contender, folds.Select(each => each.Fold));
        Runs = [.. folds.SelectMany(each => RunsOf(each.Fold, each.Seed, contenders, baselines))];
        Record = new(
            task.Name,
            task.Classes,
            protocol.Description,
            MetricOf(task, options.Metric),
            Describe(contenders, protocol, folds)
        )
        {
            Leaks = leaks,
            Scope = protocol.ScopeFor(task),
            SubjectsUnknown = Examples.Any(example => !example.HasKnownSubject),
        };
    }

    public BenchmarkOptions Options { get; }

    public ExampleSet Examples { get; }

    public IReadOnlyList<PlannedRun> Runs { get; }

    public BenchmarkRecord Record { get; }

    private IEnumerable<PlannedRun> RunsOf(Fold fold, int seed, IReadOnlyList<Contender> contenders, Baseline[] baselines)
    {
        BenchmarkRun Named(string name, Origin origin) =>
            new(name, origin, fold.Condition, fold.Name, seed) { TestChannels = fold.TestChannels };
        return baselines
            .Select(baseline => new PlannedRun(Named(baseline.Name, Origin.Classical), fold, Baseline: baseline))
            .Concat(
                DecoderRuns
                    .Baselines(Examples.Task, fold)
                    .Select(view => new PlannedRun(Named(view.Name, Origin.Classical), fold, View: view))
            )
            .Concat(
                from contender in contenders
                from origin in contender.Decoder is not null ? [Origin.Decoder]
                : contender.Pretrained is null ? [Origin.Untrained]
                : new[] { Origin.Pretrained, Origin.Untrained }
                select new PlannedRun(Named(contender.Name, origin), fold, contender)
            );
    }

    private static void RequireComparable(Contender contender, Contender first)
    {
        static string[] Labelled(ExampleSet examples) =>
            [
                .. examples
                    .Select(example => $"{example.Window.Recording.Identity} {example.Subject}")
                    .Distinct()
                    .Order(StringComparer.Ordinal),
            ];
        if (
            Json.Write(contender.Examples.Task.Definition) != Json.Write(first.Examples.Task.Definition)
            || !Labelled(contender.Examples).SequenceEqual(Labelled(first.Examples))
        )
        {
            throw new EegDataException(
                $"{contender.Name} and {first.Name} have other tasks or recordings. Prepare the same files for every recipe."
            );
        }

        Check.That(
            contender.Tuning is null || contender.LogisticC is null,
            "left out when Tuning is set",
            contender.LogisticC,
            "LogisticC"
        );
        Check.Positive(contender.LogisticC, "LogisticC");
        Check.That(
            contender is { Decoder: null } or { Tuning: null, LogisticC: null, Examples.Task.Segmentation: null },
            "without Tuning and LogisticC, and on a task that labels windows",
            "not",
            $"The decoder {contender.Name}"
        );
        Check.That(
            contender.Tuning is null or { Seed: 0, OutputFolder: null, Resume: false, Overwrite: false, Ranks.Count: 1 },
            "without a seed, a folder and ranks, which are the benchmark's",
            "not",
            $"The tuning of {contender.Name}"
        );
    }

    private static string MetricOf(EegTask task, string? asked)
    {
        string[] known = Scores.NamesFor(task);
        Check.That(asked is null || known.Contains(asked), $"one of {string.Join(", ", known)}", asked, "The metric");
        return asked
            ?? (
                task is { Name: "p300", Segmentation: null } ? "auroc"
                : task.IsRegression ? "r_squared"
                : known[0]
            );
    }

    private JsonObject Describe(IReadOnlyList<Contender> contenders, Protocol protocol, (int Seed, Fold Fold)[] folds) =>
        JsonSerializer
            .SerializeToNode(
                new Dictionary<string, object?>
                {
                    ["protocol"] = protocol.Description,
                    ["seeds"] = folds
                        .Select(each => each.Seed)
                        .Distinct()
                        .ToDictionary(
                            seed => $"{seed}",
                            seed =>
                                RunSettings.Fingerprint(
                                    folds.Where(each => each.Seed == seed).SelectMany(each => each.Fold.TestChannels ?? [])
                                )
                        ),
                    ["classes"] = Examples.Task.Classes,
                    ["baseline_data"] = Fingerprint(Examples),
                    ["models"] = contenders.ToDictionary(
                        contender => contender.Name,
                        contender => new Dictionary<string, object?>
                        {
                            ["options"] = contender.Decoder is { } decoder
                                ? DecoderRuns.Describe(decoder)
                                : contender.Architecture,
                            ["weights"] = contender.Pretrained is { } model ? SafeTensors.Checksum(model.NamedTensors()) : null,
                            ["tuning"] = contender.Tuning is { } tuning
                                ? tuning with
                                {
                                    Device = default,
                                    CheckpointEvery = null,
                                }
                                : null,
                            ["logistic_c"] = contender.LogisticC,
                            ["recipe"] = contender.Examples[0].Window.Recording.Recipe,
                            ["data"] = Fingerprint(contender.Examples),
                        }
                    ),
                },
                Json.Options
            )!
            .AsObject();

    private static string Fingerprint(ExampleSet examples) =>
        RunSettings.Fingerprint(
            examples
                .Select(example => FormattableString.Invariant($"{example.Subject} {example.Target}"))
                .Append(RunSettings.Fingerprint(examples.Select(example => example.Window)))
        );
}
