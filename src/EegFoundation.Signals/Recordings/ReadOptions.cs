using System.Text.Json.Serialization;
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

    /// <summary>
    /// The sampling rate. It wins over what the file states or its timestamps give, with a warning where they differ.
    /// </summary>
    public double? SamplingRateHz { get; init; }

    /// <summary>Replaces the labels: one for every channel, or one for each that the file marks as EEG.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>
    /// The column that holds the events: of a table, if it has no usual name such as Marker, or of a BIDS events table.
    /// </summary>
    public string? MarkerColumn { get; init; }

    /// <summary>
    /// The XDF stream that is the recording, by its name, its source or its number from 1; by default the first of type EEG.
    /// </summary>
    public string? Stream { get; init; }

    /// <summary>The unit of the positions in the recording or its sidecar; by default the one that gives a head's size.</summary>
    public LengthUnit? PositionUnit { get; init; }

    /// <summary>Takes the spans that the file marks as bad for signal. Otherwise preparing masks them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KeepBadSpans { get; init; }

    /// <summary>The variables of a .mat file that make the recording.</summary>
    public MatVariables? Variables { get; init; }

    /// <summary>
    /// The file with a label for each trial of a NumPy array, or a trigger code for each sample: a .npy, or text with one on each
    /// line. A bare name is looked for beside the array. By default, X.npy takes y.npy, and NAME.npy takes NAME_labels.npy.
    /// </summary>
    public string? TrialLabels { get; init; }
}
