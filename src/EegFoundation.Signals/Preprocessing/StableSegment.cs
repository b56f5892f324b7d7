namespace EegFoundation.Signals.Preprocessing;

/// <summary>A stretch of a prepared recording without a task switch. Samples outside every such stretch have the label −1.</summary>
/// <param name="StartSample">Its first sample among the prepared samples.</param>
/// <param name="SampleCount">Its length.</param>
/// <param name="Label">Its number within the recording, from 0.</param>
public sealed record StableSegment(long StartSample, long SampleCount, int Label)
{
    internal SampleRange Range => new(StartSample, StartSample + SampleCount);
}
