namespace EegFoundation.Signals.Recordings;

/// <summary>A unit of voltage.</summary>
public enum VoltageUnit
{
    /// <summary>µV.</summary>
    Microvolt,

    /// <summary>mV.</summary>
    Millivolt,

    /// <summary>V.</summary>
    Volt,

    /// <summary>nV.</summary>
    Nanovolt,
}

/// <summary>What the user knows about a file better than the file does.</summary>
public sealed record ReadOptions
{
    /// <summary>The unit that the voltages are really in, where the header states a wrong one or none.</summary>
    public VoltageUnit? Unit { get; init; }
}
