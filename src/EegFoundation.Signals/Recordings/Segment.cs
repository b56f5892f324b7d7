namespace EegFoundation.Signals.Recordings;

/// <summary>A stretch that was recorded without a gap. Samples are stored segment after segment.</summary>
/// <param name="OnsetSeconds">Seconds after the recording's first sample.</param>
/// <param name="DurationSeconds">Its length; the end is not included.</param>
public sealed record Segment(double OnsetSeconds, double DurationSeconds);
