using EegFoundation.Signals.Recordings;

namespace EegFoundation.Segmentation;

/// <summary>An event that a model found.</summary>
/// <param name="OnsetSeconds">After the recording's first sample.</param>
/// <param name="DurationSeconds">Its length.</param>
/// <param name="Label">Its class.</param>
/// <param name="Confidence">The mean probability that the windows over it gave to an event of that class.</param>
public sealed record DetectedEvent(double OnsetSeconds, double DurationSeconds, string Label, double Confidence)
{
    /// <summary>As an event of a recording.</summary>
    public EegEvent ToEvent() => new(OnsetSeconds, DurationSeconds, Label);
}
