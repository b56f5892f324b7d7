namespace EegFoundation.Signals.Datasets;

/// <summary>How a segmenter gets from a window's tokens to labels.</summary>
public enum SegmenterKind
{
    /// <summary>Each token is standardised and narrowed, and all are mapped to the blocks.</summary>
    Narrowing,

    /// <summary>The paper's head: one linear map from all tokens to the blocks.</summary>
    Linear,

    /// <summary>
    /// The paper's baseline: a linear classifier of the label at each window's centre, then non-maximum suppression.
    /// </summary>
    CentreLabel,
}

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

    /// <summary>The head.</summary>
    public SegmenterKind Kind { get; init; }

    /// <summary>The blocks that the head predicts.</summary>
    internal Range PredictedBlocks => Kind == SegmenterKind.CentreLabel ? (Blocks / 2)..(Blocks / 2 + 1) : 0..Blocks;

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
