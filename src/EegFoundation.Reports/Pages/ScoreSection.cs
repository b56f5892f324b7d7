using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Reports;

/// <summary>A model's scores on some data, under warnings of what it has seen of them.</summary>
internal static class ScoreSection
{
    public static void Add(ReportPage page, EegTask task, Scores scores)
    {
        page.AddHeading($"Scores on {scores.ExampleCount} examples");
        foreach (string caveat in scores.Caveats)
            page.AddWarning(caveat);
        page.AddTable(
            [
                ["metric", "score"],
                .. scores.Values.Select(score => new[] { score.Key, BenchmarkTables.Number(score.Value) }),
            ]
        );
        if (scores.Confusion.Count > 0)
            page.AddFigure(Figures.Confusion(scores.Confusion, task.Classes));
    }
}
