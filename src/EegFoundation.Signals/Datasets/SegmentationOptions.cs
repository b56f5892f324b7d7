namespace EegFoundation.Signals.Datasets;

/// <summary>How events become labels, and how a window slides over a recording to find them. The defaults follow the segmentation paper.</summary>
public sealed record SegmentationOptions
{
    internal const double InstantEventSeconds = 0.5;

    /// <summary>How long every event lasts. Null is its own duration, or 0.5 s for one that has none.</summary>
    public double? EventSeconds { get; init; }

    /// <summary>From an event's marker to its start.</summary>
    public double EventOffsetSeconds { get; init; }

    /// <summary>The time of one label.</summary>
    public double StepSeconds { get; init; } = 0.004;

    /// <summary>The labels that share one prediction. Events are found up to half a block early and late.</summary>
    public int BlockSteps { get; init; } = 10;

    /// <summary>What the encoder sees at once.</summary>
    public double WindowSeconds { get; init; } = 2;

    /// <summary>From one window to the next. Every window that covers a step votes on it.</summary>
    public double StrideSeconds { get; init; } = 0.06;

    /// <summary>λ, the weight of the loss on a block's class beside that on whether it holds an event.</summary>
    public double ClassLossWeight { get; init; } = 1;

    /// <summary>The whole blocks of a window.</summary>
    internal int Blocks => (int)(WindowSeconds / (StepSeconds * BlockSteps) + 1e-9);

    internal long StepAt(double seconds) => (long)Math.Round(seconds / StepSeconds);

    internal void Validate()
    {
        Check.That(StepSeconds >= 1e-4, "at least 0.0001", StepSeconds);
        Check.That(EventSeconds is null || EventSeconds >= StepSeconds, "at least StepSeconds", EventSeconds);
        Check.That(double.IsFinite(EventOffsetSeconds), "finite", EventOffsetSeconds);
        Check.Positive(BlockSteps);
        Check.That(double.IsFinite(WindowSeconds) && Blocks >= 1, "at least one block long", WindowSeconds);
        Check.That(
            StrideSeconds >= StepSeconds && StrideSeconds <= Blocks * BlockSteps * StepSeconds + 1e-9,
            "from StepSeconds to the length of a window's blocks",
            StrideSeconds
        );
        Check.NotNegative(ClassLossWeight);
    }
}
