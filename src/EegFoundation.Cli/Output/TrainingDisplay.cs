using System.Diagnostics;
using EegFoundation.Training;

namespace EegFoundation.Cli.Output;

/// <summary>A progress bar on a terminal, and a line every few seconds in a log.</summary>
internal sealed class TrainingDisplay(Terminal terminal) : IProgress<TrainingProgress>
{
    private const int BarWidth = 16;

    private readonly Stopwatch _sinceShown = new();
    private string? _stage;
    private double _lossSum;
    private int _losses;
    private double? _validation;

    public static string Clock(TimeSpan time) => $"{(int)time.TotalHours}:{time:mm\\:ss}";

    public void Report(TrainingProgress value)
    {
        bool newStage = value.Stage != _stage;
        if (_stage is null)
            ModelDisplay.NoteFallback(terminal, value.Backend);
        if (newStage)
        {
            (_stage, _lossSum, _losses) = (value.Stage, 0, 0);
            terminal.Note($"Stage {value.Stage} on {value.Backend}");
        }

        if (double.IsFinite(value.Loss))
            (_lossSum, _losses) = (_lossSum + value.Loss, _losses + 1);
        if (value.Figures.TryGetValue("validation_score", out double score))
            _validation = score;
        if (!newStage && value.Step < value.TotalSteps && _sinceShown.Elapsed < terminal.StatusInterval)
            return;

        string bar = new string('#', (int)((long)BarWidth * value.Step / value.TotalSteps)).PadRight(BarWidth, '.');
        terminal.Status(
            $"[{bar}] {value.Step}/{value.TotalSteps}  loss {_lossSum / _losses:0.000}"
                + (value.Figures.TryGetValue("codes_used", out double codes) ? $"  codes {codes}" : "")
                + (_validation is null ? "" : $"  validation {_validation:0.000}")
                + (value.SkippedSteps > 0 ? $"  skipped {value.SkippedSteps}" : "")
                + $"  {Clock(value.TimeLeft)} left"
        );
        (_lossSum, _losses) = (0, 0);
        _sinceShown.Restart();
    }
}
