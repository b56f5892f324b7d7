namespace EegFoundation.Signals.Preprocessing;

/// <summary>Why a stretch of a channel is not signal.</summary>
public enum FaultKind
{
    /// <summary>The same value for half a second or more.</summary>
    Flat,

    /// <summary>At the converter's limit for 20 ms or more.</summary>
    Saturated,

    /// <summary>NaN or infinite.</summary>
    Missing,

    /// <summary>Over 10 mV from peak to peak within a second, or a channel that mostly stays under 0.5 µV.</summary>
    Implausible,

    /// <summary>The file marks it as bad.</summary>
    Marked,
}

/// <summary>A stretch of one channel that holds zeros instead of signal, and is masked in every window that touches it.</summary>
/// <param name="Channel">The channel's place in the montage.</param>
/// <param name="Kind">What was wrong.</param>
/// <param name="StartSample">The first prepared sample.</param>
/// <param name="SampleCount">How many prepared samples.</param>
public sealed record SignalFault(int Channel, FaultKind Kind, long StartSample, long SampleCount);
