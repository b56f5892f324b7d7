namespace EegFoundation.Signals.Recordings;

/// <summary>One channel as its file stores it, at its own rate.</summary>
public sealed record Signal
{
    internal const string Microvolts = "uV";
    internal const string Code = "code";

    internal Signal(string label, string? unit, double samplingRateHz, long sampleCount) =>
        (Label, Unit, SamplingRateHz, SampleCount) = (label, unit, samplingRateHz, sampleCount);

    /// <summary>The label as written, trimmed.</summary>
    public string Label { get; }

    /// <summary>The unit of the values read: <c>uV</c> for every voltage, <c>code</c> for triggers, else the file's or null.</summary>
    public string? Unit { get; }

    /// <summary>Samples per second.</summary>
    public double SamplingRateHz { get; }

    /// <summary>The stored samples of all segments.</summary>
    public long SampleCount { get; }

    /// <summary>The lowest and highest values that the converter can give, where the file states them.</summary>
    internal (float Low, float High)? Limits { get; init; }

    /// <summary>Why the values mean nothing, or null.</summary>
    internal string? Unusable { get; init; }
}
