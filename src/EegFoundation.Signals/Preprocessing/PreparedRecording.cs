using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>
/// A recording after a <see cref="Preprocessing.Recipe"/>: one montage, one rate, only finite values. Its samples come
/// from a shard or are computed from the raw file. Immutable and safe to share between threads.
/// </summary>
public sealed class PreparedRecording
{
    private readonly Func<PreparedRecording, IFrameReader> _openReader;
    private readonly long[] _segmentStarts;

    internal PreparedRecording(
        PreparedDescription description,
        Func<PreparedRecording, IFrameReader> openReader,
        Func<PreparedRecording, IFrameReader>? openCleaned = null
    )
    {
        (Description, _openReader) = (description, openReader);
        Cleaned = openCleaned is null ? null : new(description with { Cleaning = null, Raw = null }, openCleaned);
        _segmentStarts = [.. Segments.Select(segment => segment.StartSample)];
        var faults = Faults.ToLookup(
            fault => fault.Channel,
            fault => new SampleRange(fault.StartSample, fault.StartSample + fault.SampleCount)
        );
        FaultyRanges = [.. Montage.Select((_, channel) => faults.Contains(channel) ? new(faults[channel]) : SampleRanges.None)];
    }

    /// <summary>The raw file's path, or the name of samples in memory.</summary>
    public string Source => Description.Source;

    /// <summary>Who was recorded. A recording whose subject is unknown counts as a subject of its own.</summary>
    public string Subject => Description.Subject;

    /// <summary>The session or run, if known.</summary>
    public string? Session => Description.Session;

    /// <summary>The name of the public data set that it belongs to, if any.</summary>
    public string? Dataset => Description.Dataset;

    /// <summary>How it was prepared.</summary>
    public Recipe Recipe => Description.Recipe;

    /// <summary>Its channels.</summary>
    public Montage Montage => Channels.Montage;

    /// <summary>The original labels, and what became of each.</summary>
    public ChannelReport Channels => Description.Channels;

    /// <summary>The stretches without a gap, in order.</summary>
    public IReadOnlyList<PreparedSegment> Segments => Description.Segments;

    /// <summary>Annotations and triggers, by onset.</summary>
    public IReadOnlyList<EegEvent> Events => Description.Events;

    /// <summary>The stretches that are not signal.</summary>
    public IReadOnlyList<SignalFault> Faults => Description.Faults;

    /// <summary>What was irregular in the file or its signals.</summary>
    public IReadOnlyList<string> Warnings => Description.Warnings;

    /// <summary>The samples of each channel, over all segments.</summary>
    public long SampleCount => Segments[^1].Range.End;

    /// <summary>The same recording without its artifacts, if that was computed.</summary>
    public PreparedRecording? Cleaned { get; }

    /// <summary>What cleaning removed, in words; null without <see cref="Cleaned"/>.</summary>
    public string? CleaningSummary => Description.Cleaning?.Summary;

    /// <summary>The stretches between task switches, in order, if they were detected.</summary>
    public IReadOnlyList<StableSegment>? StableSegments => Description.StableSegments;

    internal PreparedDescription Description { get; }

    /// <summary>The same for every copy of a raw file, whichever channels were kept.</summary>
    internal string Identity => Description.Stamp?.Sha256 ?? Source;

    internal IReadOnlyList<SampleRanges> FaultyRanges { get; }

    /// <summary>Reads a stretch, in the recipe's unit, as one array for each channel.</summary>
    public float[][] Read(long startSample, int sampleCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(startSample);
        ArgumentOutOfRangeException.ThrowIfNegative(sampleCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(startSample, SampleCount - sampleCount);
        float[][] channels = [.. Montage.Select(_ => GC.AllocateUninitializedArray<float>(sampleCount))];
        FrameBlocks.Read(this, new(startSample, startSample + sampleCount), (start, frames) =>
        {
            int length = frames.Length / channels.Length;
            using var rows = new Pooled<float>(frames.Length);
            Transposition.Copy(frames.Span, channels.Length, rows.Span);
            for (int channel = 0; channel < channels.Length; channel++)
                rows.Span.Slice(channel * length, length).CopyTo(channels[channel].AsSpan((int)(start - startSample)));
        });
        return channels;
    }

    /// <summary>Cuts windows from the start of each segment. None spans a gap, and those without a sound channel are left out.</summary>
    /// <param name="seconds">Their length.</param>
    /// <param name="strideSeconds">From one start to the next; by default their length.</param>
    public IReadOnlyList<Window> Windows(double seconds, double? strideSeconds = null)
    {
        int length = ToSamples(seconds, nameof(seconds)),
            stride = ToSamples(strideSeconds ?? seconds, nameof(strideSeconds));
        var windows = new List<Window>();
        foreach (var segment in Segments)
        {
            for (long start = segment.StartSample; start + length <= segment.Range.End; start += stride)
            {
                if (new Window(this, start, length) is { HasSignal: true } window)
                    windows.Add(window);
            }
        }

        return windows;
    }

    /// <summary>The window at a time, or null if it would span a gap, pass an end or have no sound channel.</summary>
    /// <param name="onsetSeconds">After the recording's first sample, gaps included.</param>
    /// <param name="seconds">Its length.</param>
    public Window? WindowAt(double onsetSeconds, double seconds)
    {
        int length = ToSamples(seconds, nameof(seconds));
        foreach (var segment in Segments)
        {
            double offset = Math.Round((onsetSeconds - segment.OnsetSeconds) * Recipe.SamplingRateHz);
            if (offset >= 0 && offset + length <= segment.SampleCount)
                return new Window(this, segment.StartSample + (long)offset, length) is { HasSignal: true } window ? window : null;
        }

        return null;
    }

    /// <summary>From [sample, channel].</summary>
    internal static PreparedRecording InMemory(PreparedDescription description, float[] frames) =>
        new(description, self => new HeldFrames(frames, firstSample: 0, self.Montage.Count));

    internal IFrameReader OpenReader() => _openReader(this);

    internal PreparedRecording With(PreparedDescription description, Func<PreparedRecording, IFrameReader>? openCleaned = null) =>
        new(description, _openReader, openCleaned ?? Cleaned?._openReader);

    /// <summary>The recording with one stretch read into memory, outside which it cannot be read.</summary>
    internal PreparedRecording Holding(SampleRange stretch)
    {
        float[] frames = new float[checked((int)stretch.Length * Montage.Count)];
        FrameBlocks.Read(this, stretch, (start, block) => block.CopyTo(frames.AsMemory((int)(start - stretch.Start) * Montage.Count)));
        return new(Description, _ => new HeldFrames(frames, stretch.Start, Montage.Count));
    }

    /// <summary>Reads a stretch that may pass the ends of a segment, which are mirrored.</summary>
    internal float[][] ReadMirrored(SampleRange wanted, SampleRange segment)
    {
        var present = wanted.Within(segment);
        long period = Math.Max(1, 2 * (segment.Length - 1));
        int Source(int index)
        {
            long offset = Math.Abs(wanted.Start + index - segment.Start) % period;
            return (int)Math.Clamp(segment.Start + Math.Min(offset, period - offset) - present.Start, 0, present.Length - 1);
        }

        float[][] channels = Read(present.Start, (int)present.Length);
        if (present == wanted)
            return channels;
        int[] sources = [.. Enumerable.Range(0, (int)wanted.Length).Select(Source)];
        return [.. channels.Select(samples => Array.ConvertAll(sources, source => samples[source]))];
    }

    internal int SegmentIndexOf(long sample) =>
        Array.BinarySearch(_segmentStarts, sample) is var index && index >= 0 ? index : ~index - 1;

    private int ToSamples(double seconds, string name)
    {
        double samples = Math.Round(seconds * Recipe.SamplingRateHz);
        Check.That(samples is >= 1 and <= int.MaxValue, "at least one sample long", seconds, name);
        return (int)samples;
    }

    private sealed class HeldFrames(float[] held, long firstSample, int channels) : IFrameReader
    {
        public void Read(long startSample, Span<float> frames) =>
            held.AsSpan((int)(startSample - firstSample) * channels, frames.Length).CopyTo(frames);

        public void Dispose() { }
    }
}
