using EegFoundation.Benchmarking;
using EegFoundation.Reports;

namespace EegFoundation.Cli.Output;

/// <summary>A line for each run as it ends, and the tables of a whole benchmark.</summary>
internal sealed class BenchmarkDisplay(Terminal terminal) : IProgress<BenchmarkProgress>
{
    private readonly TrainingDisplay _training = new(terminal);

    public static void Show(Terminal terminal, BenchmarkResult result, bool asJson)
    {
        terminal.Warn(result.Leaks.Select(leak => $"Leakage was allowed. {leak}"));
        terminal.Warn(BenchmarkTables.Notes(result));
        if (asJson)
        {
            terminal.Json(
                new
                {
                    result.Task,
                    result.Protocol,
                    result.Metric,
                    result.Chance,
                    result.Leaks,
                    result.Scope,
                    result.SubjectsUnknown,
                    Verdict = BenchmarkTables.Verdict(result),
                    Rows = result.Rows.Select(row => new
                    {
                        row.Label,
                        row.Condition,
                        Mean = Terminal.Defined(row.Mean),
                        Deviation = Terminal.Defined(row.Deviation),
                        row.Folds,
                        row.Seconds,
                    }),
                    Comparisons = result.Comparisons.Select(each => new
                    {
                        First = each.First.Label,
                        Second = each.Second.Label,
                        each.First.Condition,
                        Difference = Terminal.Defined(each.Test.Difference),
                        T = Terminal.Defined(each.Test.T),
                        P = Terminal.Defined(each.Test.P),
                        CorrectedP = Terminal.Defined(each.CorrectedP),
                    }),
                }
            );
            return;
        }

        terminal.Result(BenchmarkTables.Verdict(result));
        terminal.Result(BenchmarkTables.Summary(result));
        foreach (
            string[][] table in new[] { BenchmarkTables.Scores(result), BenchmarkTables.Comparisons(result) }.Where(table =>
                table.Length > 1
            )
        )
        {
            terminal.Result("");
            terminal.Table(table[0], table[1..]);
        }
    }

    public void Report(BenchmarkProgress value)
    {
        if (value.Step is { } step)
        {
            _training.Report(step);
            return;
        }

        var run = value.Run;
        terminal.Note(
            $"{value.Done}/{value.Total} {run.Label}: {(run.Condition is null ? "" : run.Condition + ", ")}fold {run.Fold}, seed {run.Seed}, {run.Seconds} s"
        );
    }
}
