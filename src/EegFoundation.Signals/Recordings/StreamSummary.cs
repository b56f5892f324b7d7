namespace EegFoundation.Signals.Recordings;

/// <summary>One stream of an XDF file.</summary>
public sealed record StreamSummary
{
    internal StreamSummary() { }

    /// <summary>Its name, by which <see cref="ReadOptions.Stream"/> chooses it.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The device that it came from, which tells streams of one name apart; empty if it states none.</summary>
    public string SourceId { get; internal init; } = "";

    /// <summary>What it says that it holds, such as <c>EEG</c> or <c>Markers</c>.</summary>
    public string Type { get; internal init; } = "";

    /// <summary>Its channels.</summary>
    public int ChannelCount { get; internal init; }

    /// <summary>The rate that it states; 0 if it is irregular.</summary>
    public double NominalRateHz { get; internal init; }

    /// <summary>Its samples.</summary>
    public long SampleCount { get; internal init; }

    /// <summary>The times of its first and last samples on the recording computer's clock; null if it has none.</summary>
    public (double First, double Last)? SynchronisedSeconds { get; internal init; }
}
