using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Recordings;

/// <summary>One channel as its file stores it, at its own rate.</summary>
public sealed record Signal
{
    internal const string Microvolts = "uV";
    internal const string Code = "code";

    internal Signal(string label, string? unit, double samplingRateHz, long sampleCount) =>
        (Label, Unit, SamplingRateHz, SampleCount) = (
            label,
            string.IsNullOrEmpty(unit) ? null : unit,
            samplingRateHz,
            sampleCount
        );

    /// <summary>The label as written, trimmed; empty if the file has none.</summary>
    public string Label { get; internal init; }

    /// <summary>The unit of the values read: <c>uV</c> for every voltage, <c>code</c> for triggers, else the file's or null.</summary>
    public string? Unit { get; internal init; }

    /// <summary>Samples per second; 0 for an irregular XDF stream.</summary>
    public double SamplingRateHz { get; internal init; }

    /// <summary>The stored samples of all segments.</summary>
    public long SampleCount { get; }

    /// <summary>What the file or its sidecar says that the channel measures, if it does.</summary>
    public ChannelKind? Kind { get; internal init; }

    /// <summary>Whether the file or its sidecar marks the channel as bad.</summary>
    public bool IsBad { get; internal init; }

    /// <summary>The name of its stream in an XDF file; otherwise null.</summary>
    public string? Stream { get; internal init; }

    /// <summary>
    /// Why it cannot be prepared whatever it measures, as when it is in another stream than the recording; otherwise null.
    /// </summary>
    public string? Unusable { get; internal init; }

    /// <summary>The lowest and highest values that the converter can give, where the file states them.</summary>
    internal (float Low, float High)? Limits { get; init; }

    /// <summary>Whether even one sample at a limit stands for a missing one, as in GDF.</summary>
    internal bool LimitsMeanMissing { get; init; }

    /// <summary>What the file's values were multiplied by, which a trigger's codes must not be.</summary>
    internal double Scaling { get; init; } = 1;

    /// <summary>Whether it is a trigger whose events are among the annotations already.</summary>
    internal bool CodesAreListed { get; init; }

    /// <summary>Whether it was taken between two electrodes around the site that its label names.</summary>
    internal bool IsLocalPair { get; init; }
}
