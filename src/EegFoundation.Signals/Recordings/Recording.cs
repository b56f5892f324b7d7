using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;

namespace EegFoundation.Signals.Recordings;

/// <summary>
/// A recording as it was made: every channel at its own rate, voltages in µV, and events. Immutable and safe to
/// share between threads. No file is held open, and binary samples stay on disk until they are read.
/// </summary>
public sealed class Recording
{
    private readonly Lazy<(IReadOnlyList<EegEvent> Events, IReadOnlyList<string> Warnings)> _channelEvents;

    private Recording(string source, RecordingContent content)
    {
        (Source, Content) = (source, content);
        Annotations = [.. content.Annotations.OrderBy(e => e.OnsetSeconds).ThenBy(e => e.DurationSeconds)];
        _channelEvents = new(() => TriggerEvents.Find(content), LazyThreadSafetyMode.PublicationOnly);
    }

    /// <summary>The file's path, or the name given to samples in memory.</summary>
    public string Source { get; }

    /// <summary>Who was recorded, if known.</summary>
    public string? Subject => Content.Subject;

    /// <summary>Which of the subject's sessions or runs this is, if known.</summary>
    public string? Session => Content.Session;

    /// <summary>The local time of the first sample, if known.</summary>
    public DateTime? StartTime => Content.StartTime;

    /// <summary>The channels in file order.</summary>
    public IReadOnlyList<Signal> Signals => Content.Signals;

    /// <summary>The stretches without a gap or a break, such as an epoch's end: one for a continuous recording.</summary>
    public IReadOnlyList<Segment> Segments => Content.Segments;

    /// <summary>How it was cut into epochs; null if it was not.</summary>
    public Epochs? Epochs => Content.Epochs;

    /// <summary>All streams of an XDF file; empty for other formats.</summary>
    public IReadOnlyList<StreamSummary> Streams => Content.Streams;

    /// <summary>The electrode positions in the file or its sidecar; null if there are none.</summary>
    public ElectrodePositions? Positions => Content.Positions;

    /// <summary>From a BIDS data set: the plain values of its sidecars, and the subject's row of participants.tsv.</summary>
    public IReadOnlyDictionary<string, string> Metadata => Content.Metadata;

    /// <summary>The annotations, by onset.</summary>
    public IReadOnlyList<EegEvent> Annotations { get; }

    /// <summary>One event for each change of a trigger channel to a code other than zero. First use reads the file.</summary>
    public IReadOnlyList<EegEvent> Triggers =>
        field ??= [.. _channelEvents.Value.Events.Concat(Content.OtherTriggers).OrderBy(e => e.OnsetSeconds)];

    /// <summary>What was irregular in the file, and how it was read. First use reads any trigger channel.</summary>
    public IReadOnlyList<string> Warnings =>
        field ??= [
            .. Content.Warnings,
            .. Content.AnnotationsIncludeTriggers ? [] : _channelEvents.Value.Warnings,
            .. EventChecks.Warnings(EventsOnSampleClock, Segments),
        ];

    internal RecordingContent Content { get; }

    /// <summary>Annotations and triggers together, timed so that they meet the right samples.</summary>
    internal IReadOnlyList<EegEvent> EventsOnSampleClock =>
        field ??= Content.AnnotationsIncludeTriggers ? Annotations : AllEvents();

    /// <summary>
    /// Opens an EDF, BDF, GDF, BrainVision, EEGLAB, FIF, XDF, Neuroscan, EGI, Persyst, MATLAB, CSV, TSV or NumPy file, also
    /// within a .gz or a .zip, with any BIDS sidecars that apply to it.
    /// </summary>
    /// <exception cref="EegDataException">The file is absent, damaged or of another format.</exception>
    public static Recording Open(string path, ReadOptions? options = null) =>
        new(path, RecordingFormats.Read(path, options ?? new()));

    /// <summary>Makes a continuous recording from a copy of samples in memory.</summary>
    /// <param name="labels">One label for each channel.</param>
    /// <param name="microvolts">One array for each channel, all of the same length.</param>
    /// <param name="samplingRateHz">Samples per second.</param>
    /// <param name="annotations">Its events, if any.</param>
    /// <param name="name">Identifies it in messages, splits and tables of labels; by default a new name is made up.</param>
    public static Recording FromSamples(
        IReadOnlyList<string> labels,
        IReadOnlyList<float[]> microvolts,
        double samplingRateHz,
        IEnumerable<EegEvent>? annotations = null,
        string? name = null
    )
    {
        Check.Positive(samplingRateHz);
        Check.That(
            labels.Count > 0 && labels.Count == microvolts.Count,
            $"one for each of the {labels.Count} labels",
            microvolts.Count,
            "The number of arrays"
        );
        int length = microvolts[0].Length;
        foreach (float[] channel in microvolts)
            Check.That(channel.Length == length, $"{length}, like the first's", channel.Length, "Each channel's length");

        float[][] copy = [.. microvolts.Select(channel => channel.ToArray())];
        Signal[] signals = [.. labels.Select(label => new Signal(label, Signal.Microvolts, samplingRateHz, length))];
        return new(
            name ?? $"samples-{Guid.NewGuid():N}",
            new(signals, [new(0, length / samplingRateHz)], () => new MemorySampleReader(copy))
            {
                Annotations = [.. annotations ?? []],
            }
        );
    }

    /// <summary>The same recording, attributed to a subject.</summary>
    public Recording WithSubject(string subject, string? session = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(subject);
        return With(Content with { Subject = subject, Session = session });
    }

    /// <summary>Reads one whole signal. For long recordings, read blocks with the other overload.</summary>
    public float[] Read(int signal)
    {
        float[] samples = new float[Signals[signal].SampleCount];
        Read(signal, 0, samples);
        return samples;
    }

    /// <summary>Fills <paramref name="destination"/> from one signal, beginning at one of its stored samples.</summary>
    public void Read(int signal, long startSample, Span<float> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(startSample);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(startSample, Signals[signal].SampleCount - destination.Length);
        using var reader = OpenReader();
        reader.Read(signal, startSample, destination);
    }

    internal Recording With(RecordingContent content) => new(Source, content);

    internal ISampleReader OpenReader() => Content.OpenReader();

    private EegEvent[] AllEvents()
    {
        EegEvent Aligned(EegEvent e) =>
            Content.OntoSampleClock is { } align ? e with { OnsetSeconds = align(e.OnsetSeconds) } : e;
        EegEvent[] listed = [.. Annotations.Concat(Content.OtherTriggers).Select(Aligned)];

        // Exports often write an event both as an annotation and into a trigger channel, and it must not make two trials.
        double rate = Signals.Select(signal => signal.SamplingRateHz).DefaultIfEmpty().Max();
        var taken = listed.Select(e => (e.Text, Sample: Math.Round(e.OnsetSeconds * rate))).ToHashSet();
        bool IsRepeat(EegEvent e) =>
            Enumerable.Range(-1, 3).Any(off => taken.Contains((e.Text, Math.Round(e.OnsetSeconds * rate) + off)));
        return [.. listed.Concat(_channelEvents.Value.Events.Where(e => !IsRepeat(e))).OrderBy(e => e.OnsetSeconds)];
    }
}
