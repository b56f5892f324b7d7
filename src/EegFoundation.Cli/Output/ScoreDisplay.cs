using EegFoundation.Evaluation;
using EegFoundation.Reports;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Output;

internal static class ScoreDisplay
{
    public static void Show(Terminal terminal, EegTask task, Scores scores, bool asJson)
    {
        terminal.Warn(scores.Caveats);
        if (asJson)
        {
            terminal.Json(ToJson(task, scores));
            return;
        }

        terminal.Result(
            $"{scores.ExampleCount} examples of {task.Name}"
                + (task.IsRegression || task.Segmentation is not null ? "" : $"; chance is {1.0 / task.Classes.Count:0.00}")
        );
        terminal.Table(["metric", "score"], scores.Values.Select(score => new[] { score.Key, $"{score.Value:0.000}" }));
        if (scores.DecisionScore is not { } whole)
            return;
        terminal.Result(
            $"\nWith one decision for each of {scores.Decisions.Count}, the {(task.IsRegression ? "R²" : "balanced accuracy")} is {whole:0.000}"
        );
        string[][] decisions = DecoderReport.Decisions(task, scores.Decisions);
        terminal.Table(decisions[0], decisions[1..]);
    }

    public static Dictionary<string, object?> ToJson(EegTask task, Scores scores)
    {
        var json = scores.Values.ToDictionary(score => score.Key, score => (object?)Terminal.Defined(score.Value));
        (json["task"], json["classes"], json["examples"]) = (task.Name, task.Classes, scores.ExampleCount);
        (json["seen_examples"], json["seen_subjects"]) = (scores.SeenExamples, scores.SeenSubjects);
        json["subjects_unknown"] = scores.SubjectsUnknown;
        if (scores.DecisionScore is { } whole)
            (json["decision_score"], json["decisions"]) = (Terminal.Defined(whole), scores.Decisions);
        return json;
    }
}
