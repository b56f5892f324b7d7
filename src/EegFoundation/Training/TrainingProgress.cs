using EegFoundation.Runtime;

namespace EegFoundation.Training;

/// <summary>The state of a run after a step.</summary>
public sealed record TrainingProgress
{
    internal TrainingProgress(string stage, Backend backend, IReadOnlyDictionary<string, double> figures) =>
        (Stage, Backend, Figures) = (stage, backend, figures);

    /// <summary>The name of the stage's objective.</summary>
    public string Stage { get; }

    /// <summary>The device and precision in use.</summary>
    public Backend Backend { get; }

    /// <summary>The loss terms, the learning rate, the gradient's norm, the objective's figures and any validation score, by their names in metrics.jsonl.</summary>
    public IReadOnlyDictionary<string, double> Figures { get; }

    /// <summary>The step, from 1, over all stages.</summary>
    public int Step { get; internal init; }

    /// <summary>The planned steps of all stages.</summary>
    public int TotalSteps { get; internal init; }

    /// <summary>The sum of the loss terms; not finite if the step was skipped.</summary>
    public double Loss { get; internal init; }

    /// <summary>The steps so far that were skipped as not finite.</summary>
    public int SkippedSteps { get; internal init; }

    /// <summary>An estimate from the pace so far.</summary>
    public TimeSpan TimeLeft { get; internal init; }
}

/// <summary>How a run went.</summary>
public sealed record TrainingSummary
{
    internal TrainingSummary() { }

    /// <summary>The number of the last step.</summary>
    public int Steps { get; internal init; }

    /// <summary>The steps that were skipped as not finite.</summary>
    public int SkippedSteps { get; internal init; }

    /// <summary>The last stage's best validation score, whose weights the model has; null without validation.</summary>
    public double? BestValidationScore { get; internal init; }

    /// <summary>The time that this call trained for.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The part of that time in which no batch was ready.</summary>
    public TimeSpan WaitedForData { get; internal init; }
}
