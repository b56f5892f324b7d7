namespace EegFoundation.Encoders;

/// <summary>What in a window tells its label.</summary>
public enum Cue
{
    /// <summary>The power of rhythms and their coupling, wherever the window is cut: flicker, workload, a diagnosis.</summary>
    Rhythm,

    /// <summary>A waveform at a fixed time after the event, such as the P300.</summary>
    Response,
}

/// <summary>How a model is fine-tuned on one kind of cue, where the user leaves it open.</summary>
internal sealed record Regimen(Readout Readout)
{
    /// <summary>For a frozen encoder, if that differs.</summary>
    public Readout? FrozenReadout { get; init; }

    /// <summary>Null is the general default.</summary>
    public double? LearningRate { get; init; }

    /// <summary>Whether the encoder's features hold the cue before any step, so that the head can be solved on them.</summary>
    public bool SolvesHead { get; init; }
}
