namespace EegFoundation.Training;

/// <summary>Where a run stands, apart from its tensors. Data order and randomness follow from the step and need no state.</summary>
internal sealed record RunState
{
    /// <summary>The stage in progress, or the number of stages once the run is finished.</summary>
    public int Stage { get; set; }

    public int Step { get; set; }

    public int SkippedSteps { get; set; }

    public int SkippedInARow { get; set; }

    public double? BestScore { get; set; }

    public int EpochsSinceBest { get; set; }
}
