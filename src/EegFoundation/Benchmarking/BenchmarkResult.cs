using EegFoundation.Evaluation;

namespace EegFoundation.Benchmarking;

/// <summary>The runs of a benchmark, with their means and the tests between them.</summary>
public sealed class BenchmarkResult
{
    private readonly BenchmarkRecord _record;

    internal BenchmarkResult(BenchmarkRecord record)
    {
        _record = record;
        Rows =
        [
            .. from run in Runs
            where run.Scores.Count > 0 || run.Note is null
            group run by run.Condition into condition
            from same in condition.GroupBy(run => (run.Label, run.Origin)).OrderBy(same => same.Key.Origin == Origin.Classical)
            let folds = same.Where(run => run.Scores.ContainsKey(Metric)).GroupBy(run => run.Fold)
            select new BenchmarkRow(
                same.Key.Label,
                same.Key.Origin,
                condition.Key,
                folds.ToDictionary(fold => fold.Key, fold => fold.Average(run => run.Scores[Metric])),
                same.Average(run => run.Seconds)
            ),
        ];
        var tests = (
            from first in Rows.Index()
            where first.Item.Origin != Origin.Classical
            from second in Rows.Skip(first.Index + 1)
            where second.Condition == first.Item.Condition
            let shared = first.Item.Folds.Keys.Intersect(second.Folds.Keys).ToArray()
            select new Comparison(
                first.Item,
                second,
                PairedTest.Of([.. shared.Select(f => first.Item.Folds[f])], [.. shared.Select(f => second.Folds[f])]),
                0
            )
        ).ToArray();
        Comparisons =
        [
            .. tests.Zip(PairedTest.Holm([.. tests.Select(each => each.Test.P)]), (each, p) => each with { CorrectedP = p }),
        ];
    }

    /// <summary>The task's name.</summary>
    public string Task => _record.Task;

    /// <summary>The task's classes.</summary>
    public IReadOnlyList<string> Classes => _record.Classes;

    /// <summary>The protocol's description.</summary>
    public string Protocol => _record.Protocol;

    /// <summary>What <see cref="Rows"/> and <see cref="Comparisons"/> are about.</summary>
    public string Metric => _record.Metric;

    /// <summary>What guessing scores; null for a metric where that is not known.</summary>
    public double? Chance =>
        Metric switch
        {
            "balanced_accuracy" => 1.0 / Classes.Count,
            "auroc" => 0.5,
            "kappa" or "r_squared" => 0,
            _ => Runs.Select(run => run.Scores.TryGetValue($"random_{Metric}", out double score) ? score : (double?)null)
                .Average(),
        };

    /// <summary>The leakage that was allowed, in words. With any, the scores do not hold for new people.</summary>
    public IReadOnlyList<string> Leaks => _record.Leaks;

    /// <summary>Whether a recording's subject is unknown, so that one person may be on both sides of a fold unnoticed.</summary>
    public bool SubjectsUnknown => _record.SubjectsUnknown;

    /// <summary>What the scores hold for, in words, such as <c>new people</c> or <c>new sessions of known people</c>.</summary>
    public string Scope =>
        _record.Scope
        ?? (
            Leaks.Count > 0 ? "people whom a model has seen"
            : SubjectsUnknown ? "new recordings of unknown subjects, who may be in the training data"
            : "new people"
        );

    /// <summary>False while runs are missing.</summary>
    public bool IsFinished => _record.Finished;

    /// <summary>Every run.</summary>
    public IReadOnlyList<BenchmarkRun> Runs => _record.Runs;

    /// <summary>By condition: each model with and without pretraining, then the classical baselines.</summary>
    public IReadOnlyList<BenchmarkRow> Rows { get; }

    /// <summary>Each model's row against every later row of its condition.</summary>
    public IReadOnlyList<Comparison> Comparisons { get; }

    /// <summary>Opens the output folder of a benchmark.</summary>
    /// <exception cref="Signals.EegDataException">It holds none, or one that is damaged or of a later format.</exception>
    public static BenchmarkResult Load(string folder) => new(BenchmarkFolder.Read(folder));
}
