using System.Collections.ObjectModel;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Positions;

namespace EegFoundation.Signals.Recordings;

/// <summary>A stretch that the file marks as bad, in the signals at these places, or in all.</summary>
internal sealed record BadSpan(double OnsetSeconds, double DurationSeconds, int[]? Signals = null);

/// <summary>What a format's reader finds in a file. It gives values in the file's units; <c>UserCorrections</c> converts them.</summary>
internal sealed record RecordingContent(
    IReadOnlyList<Signal> Signals,
    IReadOnlyList<Segment> Segments,
    Func<ISampleReader> OpenReader
)
{
    public DateTime? StartTime { get; init; }

    public string? Subject { get; init; }

    public string? Session { get; init; }

    public Epochs? Epochs { get; init; }

    public IReadOnlyList<StreamSummary> Streams { get; init; } = [];

    public IReadOnlyList<EegEvent> Annotations { get; init; } = [];

    /// <summary>Triggers that no signal's samples give.</summary>
    public IReadOnlyList<EegEvent> OtherTriggers { get; init; } = [];

    /// <summary>A BIDS events table is the whole list of events; adding the trigger channel's would repeat them.</summary>
    public bool AnnotationsIncludeTriggers { get; init; }

    /// <summary>Where events and samples have clocks of their own: from an event's onset to its time on the samples' nominal grid.</summary>
    public Func<double, double>? OntoSampleClock { get; init; }

    public IReadOnlyList<BadSpan> BadSpans { get; init; } = [];

    public FilePoints? Points { get; init; }

    public ElectrodePositions? Positions { get; init; }

    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The other files that it was read from.</summary>
    public IReadOnlyList<string> Companions { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Segments that follow each other without a pause in the clock, for breaks of unknown length.</summary>
    public static Segment[] SplitAt(IEnumerable<long> samples, long sampleCount, double rate)
    {
        long[] edges = [0, .. samples.Where(sample => sample > 0 && sample < sampleCount).Distinct().Order(), sampleCount];
        return [.. edges.Zip(edges.Skip(1), (start, end) => new Segment(start / rate, (end - start) / rate))];
    }

    /// <summary>From a time among the stored samples to the recording's, which includes the gaps.</summary>
    public double ClockTime(double storedSeconds)
    {
        foreach (var segment in Segments.SkipLast(1))
        {
            if (storedSeconds < segment.DurationSeconds - 1e-9)
                return segment.OnsetSeconds + storedSeconds;
            storedSeconds -= segment.DurationSeconds;
        }

        return Segments[^1].OnsetSeconds + storedSeconds;
    }

    public RecordingContent Warn(FormattableString warning) =>
        this with
        {
            Warnings = [.. Warnings, FormattableString.Invariant(warning)],
        };

    public RecordingContent From(string companion) => this with { Companions = [.. Companions, companion] };

    /// <summary>Cuts one-rate signals into epochs; an incomplete last one stays a segment.</summary>
    public RecordingContent InEpochs(int samplesPerEpoch, double startSeconds)
    {
        var first = Signals[0];
        int count = checked((int)(first.SampleCount / samplesPerEpoch));
        return this with
        {
            Epochs = new(count, samplesPerEpoch, startSeconds),
            Segments = SplitAt(
                Enumerable.Range(1, count).Select(epoch => (long)epoch * samplesPerEpoch),
                first.SampleCount,
                first.SamplingRateHz
            ),
        };
    }

    /// <summary>Multiplies each signal's values.</summary>
    public RecordingContent Scale(IReadOnlyList<double> factors) =>
        factors.All(factor => factor == 1)
            ? this
            : this with
            {
                Signals =
                [
                    .. Signals.Zip(factors, (s, factor) =>
                        s with
                        {
                            Limits = s.Limits is var (low, high) ? ((float)(low * factor), (float)(high * factor)) : null,
                            Scaling = s.Scaling * factor,
                        }
                    ),
                ],
                OpenReader = () => new ScaledSampleReader(OpenReader(), factors),
            };
}
