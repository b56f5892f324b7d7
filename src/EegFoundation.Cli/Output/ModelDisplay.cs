using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Output;

internal static class ModelDisplay
{
    public static void Show(Terminal terminal, EegModel model, bool asJson, HeldOutScore? heldOut = null)
    {
        long parameters = model.Encoder.parameters().Sum(parameter => parameter.numel());
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Kind = "checkpoint",
                    Model = model.Encoder.Options.Family,
                    Parameters = parameters,
                    model.Encoder.Width,
                    Finished = model.IsFinished,
                    Recipe = model.Recipe.Name,
                    WindowS = model.WindowSeconds,
                    Task = model.Task?.Name,
                    model.Task?.Classes,
                    Segments = model.Task?.Segmentation is not null,
                    model.Recipe.Causal,
                    Montages = model.SeenMontages,
                    Subjects = model.SeenSubjects,
                    HeldOut = heldOut?.Scores,
                }
            );
            return;
        }

        if (heldOut is not null)
            terminal.Result(string.Join(' ', [$"{heldOut}", .. heldOut.Caveats]));
        terminal.Result(
            $"Model: {model.Encoder.Options.Family}, {parameters:N0} parameters{(model.IsFinished ? "" : ", saved in the middle of a run")}"
        );
        terminal.Result($"Recipe: {model.Recipe}");
        terminal.Result(
            model.Task is not { } task
                ? "Task: none; fine-tune it, or embed with it"
                : $"Task: {(task.Segmentation is null ? "" : "segmenting ")}{task.Name} ({(task.IsRegression ? "regression" : string.Join(", ", task.Classes))})"
        );
        terminal.Result(
            $"Trained on {model.WindowSeconds} s windows of {Wording.Count(model.SeenSubjects.Count, "subject")} on {Wording.Count(model.SeenMontages.Count, "layout")}"
        );
    }

    /// <summary>Tells once for each layout which channels the model does not take as they are.</summary>
    public static void WarnOfChannelUse(Terminal terminal, ITrainedNetwork model, IEnumerable<PreparedRecording> recordings)
    {
        foreach (var recording in recordings.DistinctBy(recording => recording.Montage))
        {
            if (model.UseOf(recording) is { IsExact: false } use)
                terminal.Warn([$"On the layout {recording.Montage.Id}, the model {use}."]);
        }
    }

    public static void NoteFallback(Terminal terminal, Runtime.Backend backend)
    {
        if (backend.FallbackReason is { } reason)
            terminal.Note(reason);
    }

    public static void ShowSaved(Terminal terminal, EegModel model, string folder)
    {
        if (model.Training is not { } summary)
        {
            terminal.Result($"Saved {folder}");
            return;
        }

        terminal.Result(
            $"Saved {folder} after {summary.Steps} steps in {TrainingDisplay.Clock(summary.Elapsed)}"
                + (summary.SkippedSteps > 0 ? $"; {summary.SkippedSteps} steps were not finite and were skipped" : "")
                + (summary.BestValidationScore is { } best ? $"; best validation score {best:0.000}" : "")
        );
    }
}
