using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>A stretch of a prepared recording that lies within one segment. It holds no samples until it is read.</summary>
public sealed record Window
{
    private static readonly Montage AnyElectrode = new([new MontageChannel(new("electrode", default))]);

    internal Window(PreparedRecording recording, long startSample, int sampleCount) =>
        (Recording, StartSample, SampleCount) = (recording, startSample, sampleCount);

    /// <summary>Where it is cut from.</summary>
    public PreparedRecording Recording { get; internal init; }

    /// <summary>Its first sample among the prepared samples.</summary>
    public long StartSample { get; }

    /// <summary>Its length in samples.</summary>
    public int SampleCount { get; }

    /// <summary>Seconds after the recording's first sample, gaps included.</summary>
    public double OnsetSeconds => Segment.OnsetSeconds + (StartSample - Segment.StartSample) / Recording.Recipe.SamplingRateHz;

    /// <summary>Its length in seconds.</summary>
    public double DurationSeconds => SampleCount / Recording.Recipe.SamplingRateHz;

    /// <summary>For models that learn from each electrode alone: the one channel that a batch takes. Null is all.</summary>
    internal int? OnlyChannel { get; init; }

    /// <summary>
    /// The stretch that keeps its label. A shift past one end of it comes in again at the other. Null is unbounded.
    /// </summary>
    internal SampleRange? Bounds { get; init; }

    internal SampleRange Range => new(StartSample, StartSample + SampleCount);

    /// <summary>The channels that a batch takes. Single electrodes share one montage, so that a batch may mix layouts.</summary>
    internal Montage BatchMontage => OnlyChannel is null ? Recording.Montage : AnyElectrode;

    internal bool HasSignal =>
        OnlyChannel is { } only ? IsSound(only) : Enumerable.Range(0, Recording.Montage.Count).Any(IsSound);

    private PreparedSegment Segment => Recording.Segments[Recording.SegmentIndexOf(StartSample)];

    /// <summary>Whether a channel of the montage is free of faults throughout the window.</summary>
    public bool IsSound(int channel) => !Recording.FaultyRanges[channel].Touches(Range);

    /// <summary>Reads the samples, as one array for each channel.</summary>
    public float[][] Read() => Recording.Read(StartSample, SampleCount);

    /// <summary>The source and the onset.</summary>
    public override string ToString() => FormattableString.Invariant($"{Recording.Source} at {OnsetSeconds:0.###} s");

    /// <summary>Moves as far as the segment allows, unless that leaves no sound channel.</summary>
    internal Window Shift(long samples)
    {
        if (Bounds is { } bounds)
        {
            long places = bounds.Length - SampleCount + 1;
            samples = bounds.Start + ((StartSample - bounds.Start + samples) % places + places) % places - StartSample;
        }

        long start = Math.Clamp(StartSample + samples, Segment.StartSample, Segment.Range.End - SampleCount);
        return new Window(Recording, start, SampleCount) { OnlyChannel = OnlyChannel } is { HasSignal: true } moved
            ? moved
            : this;
    }
}
