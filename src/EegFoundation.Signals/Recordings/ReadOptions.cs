using EegFoundation.Signals.Channels;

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

    /// <summary>The same for single channels, by label. It wins over <see cref="Unit"/>, and each label must be present.</summary>
    public IReadOnlyDictionary<string, VoltageUnit>? ChannelUnits { get; init; }

    /// <summary>The rate of a table or an array. A file that states another rate is refused.</summary>
    public double? SamplingRateHz { get; init; }

    /// <summary>Replaces the labels: one for every channel, or one for each that the file marks as EEG.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>The column of a table that holds its events, if it has no usual name such as Marker.</summary>
    public string? MarkerColumn { get; init; }

    /// <summary>The name of the XDF stream that is the recording; by default the first of type EEG.</summary>
    public string? Stream { get; init; }

    /// <summary>The unit of the positions in the recording or its sidecar; by default the one that gives a head's size.</summary>
    public LengthUnit? PositionUnit { get; init; }
}
