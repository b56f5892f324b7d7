namespace EegFoundation.Signals.Preprocessing;

/// <summary>A stretch of a prepared recording without a gap.</summary>
/// <param name="OnsetSeconds">When it starts, after the recording's first sample.</param>
/// <param name="StartSample">Its first sample among the prepared samples.</param>
/// <param name="SampleCount">Its length.</param>
public sealed record PreparedSegment(double OnsetSeconds, long StartSample, long SampleCount)
{
    internal SampleRange Range => new(StartSample, StartSample + SampleCount);
}
