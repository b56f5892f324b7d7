using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Reports;

/// <summary>A model's scores on some data, under warnings of what it has seen of them.</summary>
internal static class ScoreSection
{
    public static void Add(ReportPage page, EegTask task, Scores scores)
    {
        page.AddHeading($"Scores on {scores.ExampleCount} examples");
        if (scores.SeenExamples > 0)
        {
            page.AddWarning(
                $"{scores.SeenExamples} examples come from recordings that the model was tuned on, so the scores are too high."
            );
        }

        if (scores.SeenSubjects.Count > 0)
        {
            page.AddWarning(
                $"The model has seen {Wording.Some(scores.SeenSubjects, 5)}, so the scores do not hold for new people."
            );
        }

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
