namespace EegFoundation.Signals.Recordings;

/// <summary>
/// Which variables of a .mat file make the recording. A name may lead into structs and cells, as <c>runs{2}.X</c> does. What is
/// left out is looked for under its usual names.
/// </summary>
public sealed record MatVariables
{
    /// <summary>The samples: an array of two or three axes, or an EEGLAB or FieldTrip struct.</summary>
    public string? Data { get; init; }

    /// <summary>The sampling rate in hertz.</summary>
    public string? Rate { get; init; }

    /// <summary>The channels' labels.</summary>
    public string? Labels { get; init; }

    /// <summary>A trigger vector with a code for each sample, or a label for each trial.</summary>
    public string? Events { get; init; }
}
