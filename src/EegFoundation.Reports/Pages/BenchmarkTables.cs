using EegFoundation.Benchmarking;
using static System.FormattableString;

namespace EegFoundation.Reports;

/// <summary>A benchmark in words and tables, for the page and the tool alike. The first row of a table is its header.</summary>
internal static class BenchmarkTables
{
    public static string Summary(BenchmarkResult result) =>
        $"Task {result.Task}; {result.Protocol}; seeds {string.Join(", ", result.Runs.Select(run => run.Seed).Distinct())}; {result.Metric}"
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
            .. result.Rows.Select<BenchmarkRow, string[]>(row =>
                [
                    .. Condition(result, row.Condition),
                    row.Label,
                    Number(row.Mean),
                    Number(row.Deviation),
                    string.Join(' ', row.Folds.Values.Select(score => Invariant($"{score:0.00}"))),
                    Invariant($"{row.Seconds:0}"),
                ]
            ),
        ];

    public static string[][] Comparisons(BenchmarkResult result) =>
        [
            [.. Condition(result, "condition"), "model", "against", "difference", "t", "p", "p after Holm"],
            .. result.Comparisons.Select<Comparison, string[]>(each =>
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
