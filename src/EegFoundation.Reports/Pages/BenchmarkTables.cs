using EegFoundation.Benchmarking;
using EegFoundation.Evaluation;
using static System.FormattableString;

namespace EegFoundation.Reports;

/// <summary>A benchmark in words and tables, for the page and the tool alike. The first row of a table is its header.</summary>
internal static class BenchmarkTables
{
    public static bool IsError(string metric) =>
        metric is "mean_absolute_error" or "root_mean_squared_error" or "onset_distance_s";

    /// <summary>Within each condition.</summary>
    public static IEnumerable<BenchmarkRow> BestFirst(BenchmarkResult result) =>
        result
            .Rows.GroupBy(row => row.Condition)
            .SelectMany(rows =>
                rows.OrderBy(row => double.IsNaN(row.Mean)).ThenBy(row => IsError(result.Metric) ? row.Mean : -row.Mean)
            );

    /// <summary>One sentence: which row is best over all conditions, for what, and whether it is clearly ahead.</summary>
    public static string Verdict(BenchmarkResult result)
    {
        int sign = IsError(result.Metric) ? -1 : 1;
        var ranked = result
            .Rows.Where(row => row.Folds.Count > 0)
            .GroupBy(row => row.Label)
            .Select(rows =>
                (
                    Label: rows.Key,
                    Mean: rows.Average(row => row.Mean),
                    Folds: rows.SelectMany(row => row.Folds)
                        .GroupBy(fold => fold.Key, fold => fold.Value)
                        .ToDictionary(same => same.Key, same => same.Average())
                )
            )
            .OrderByDescending(each => sign * each.Mean)
            .ToArray();
        if (ranked is not [var best, ..])
            return "No run has a score yet.";

        // The best of many rows is lucky too, which the factor allows for.
        bool IsAhead(Func<string, double?> other)
        {
            var pairs = best.Folds.Where(fold => other(fold.Key) is not null).ToArray();
            var test = PairedTest.Of([.. pairs.Select(fold => fold.Value)], [.. pairs.Select(fold => other(fold.Key)!.Value)]);
            return sign * test.Difference > 0 && test.P * (ranked.Length + 1) / 2 < 0.05;
        }

        string lead =
            Invariant($"On {result.Scope}, {best.Label} has the best {result.Metric.Replace('_', ' ')}, {best.Mean:0.00}")
            + (result.Chance is { } level ? Invariant($" (chance {level:0.00})") : "");
        return best.Folds.Count < 2 ? $"{lead}, but one fold cannot show whether that is luck."
            : result.Chance is { } chance && !IsAhead(_ => chance) ? $"{lead}, but these folds do not show it to be above chance."
            : ranked is not [_, var next, ..] ? $"{lead}."
            : Invariant(
                $"{lead}, {(IsAhead(fold => next.Folds.TryGetValue(fold, out double score) ? score : null) ? "clearly" : "but not clearly")} ahead of {next.Label} with {next.Mean:0.00}."
            );
    }

    public static string Summary(BenchmarkResult result) =>
        $"Task {result.Task}; {result.Protocol}{(result.SubjectsUnknown ? " (subjects unknown: each file counts as a person)" : "")}; seeds {string.Join(", ", result.Runs.Select(run => run.Seed).Distinct())}; {result.Metric}"
        + (result.Chance is { } chance ? Invariant($", chance {chance:0.000}.") : ".");

    /// <summary>What runs did otherwise than usual, once for each kind.</summary>
    public static IEnumerable<string> Notes(BenchmarkResult result) =>
        from run in result.Runs
        where run.Note is not null
        group run by run.Note into same
        select $"{string.Join(", ", same.Select(run => run.Label).Distinct())}, fold {string.Join(", ", same.Select(run => run.Fold).Distinct())}: {same.Key}";

    public static string[][] Scores(BenchmarkResult result) =>
        [
            [.. Condition(result, "condition"), "model", "mean", "deviation", "folds", "seconds a run"],
            .. BestFirst(result)
                .Select<BenchmarkRow, string[]>(row =>
                    [
                        .. Condition(result, row.Condition),
                        row.Label,
                        Number(row.Mean),
                        Number(row.Folds.Count > 1 ? row.Deviation : double.NaN),
                        string.Join(' ', row.Folds.Values.Select(score => Invariant($"{score:0.00}"))),
                        Invariant($"{row.Seconds:0}"),
                    ]
                ),
        ];

    public static string[][] Comparisons(BenchmarkResult result) =>
        [
            [.. Condition(result, "condition"), "model", "against", "difference", "t", "p", "p after Holm"],
            .. result
                .Comparisons.Where(each => each.Test.Pairs > 1)
                .Select<Comparison, string[]>(each =>
                    [
                        .. Condition(result, each.First.Condition),
                        each.First.Label,
                        each.Second.Label,
                        Number(each.Test.Difference),
                        Number(each.Test.T),
                        Number(each.Test.P),
                        Number(each.CorrectedP),
                    ]
                ),
        ];

    public static string Number(double value) => double.IsNaN(value) ? "n/a" : Invariant($"{value:0.000}");

    private static string[] Condition(BenchmarkResult result, string? text) =>
        result.Rows.Any(row => row.Condition is not null) ? [text ?? ""] : [];
}
