using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Plans a recipe for one recording: selects channels, scans them for faults and builds their pipelines.</summary>
internal sealed class Preprocessor
{
    private const double SlowestHz = 10;
    private const double UnusableShare = 0.95;

    private readonly Recording _recording;
    private readonly Recipe _recipe;
    private readonly ChannelReport _channels;
    private readonly Signal[] _signals;
    private readonly FirFilter _filter;
    private readonly List<PreparedSegment> _segments = [];
    private readonly List<ChannelPipeline[]> _pipelines = [];
    private readonly List<SignalFault> _faults = [];

    public Preprocessor(Recording recording, Recipe recipe, ChannelSelection selection)
        : this(recording, recipe, Select(recording, selection)) { }

    public Preprocessor(Recording recording, Recipe recipe, ChannelReport channels)
    {
        recipe.Validate();
        (_recording, _recipe, _channels) = (recording, recipe, channels);
        _signals = [.. _channels.Kept.Select(kept => recording.Signals[kept.Index])];
        _filter = FirFilter.For(recipe);

        using var reader = recording.OpenReader();
        double storedSeconds = 0;
        foreach (var segment in recording.Segments)
        {
            AddSegment(reader, segment, storedSeconds);
            storedSeconds += segment.DurationSeconds;
        }
    }

    private bool UsesRecordedPositions =>
        _recording.Positions?.Electrodes.IntersectBy(_channels.Montage.Select(c => c.Electrode.Position), e => e.Position).Any()
        == true;

    public static ChannelReport Select(Recording recording, ChannelSelection selection)
    {
        var positions = (recording.Positions?.Electrodes ?? [])
            .DistinctBy(e => e.Name, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(e => e.Name, e => (HeadPosition?)e.Position, StringComparer.OrdinalIgnoreCase);
        return selection.Apply(
            [
                .. recording.Signals.Select(s => new ChannelFacts(
                    s.Label,
                    s.Kind,
                    positions.GetValueOrDefault(s.Label),
                    s.Unusable ?? (s.Label.Length == 0 ? "no label" : null),
                    WhyUnfit(s),
                    s.IsLocalPair
                )),
            ],
            recording.Source
        );
    }

    public PreparedRecording Describe()
    {
        string[] unitless = [.. _signals.Where(s => s.Unit is null).Select(s => s.Label)];
        var description = new PreparedDescription(_recording.Source, _recipe, _channels, _segments)
        {
            Subject = _recording.Subject ?? _recording.Source,
            Session = _recording.Session,
            Events = _recording.EventsOnSampleClock,
            Faults = _faults,
            Raw = _recording,
            Warnings =
            [
                .. _recording.Warnings,
                .. unitless.Length > 0
                    ? [$"No unit is stated for {Wording.Some(unitless)}; microvolts were assumed."]
                    : Array.Empty<string>(),
                .. UsesRecordedPositions
                    ? [$"The recording's own positions are used, {_recording.Positions!.Method}."]
                    : Array.Empty<string>(),
                .. _faults.GroupBy(fault => fault.Kind).Select(DescribeFaults),
                .. (_recording.Epochs is not null || _segments.Count == 1) && IsShort(_segments[0].SampleCount)
                    ? ["Its signal is shorter than the high-pass filter, so slow waves were removed within each epoch instead."]
                    : Array.Empty<string>(),
            ],
        };
        var prepared = new PreparedRecording(description, self => new PipelineReader(_recording.OpenReader(), self, _pipelines));
        if (prepared.FaultyRanges.All(faulty => faulty.Length >= UnusableShare * prepared.SampleCount))
        {
            throw new EegDataException(
                $"{_recording.Source} has no usable signal. {string.Concat(_faults.GroupBy(f => f.Kind).Select(f => DescribeFaults(f) + " "))}"
                    + "If its header states the wrong unit, name the true one (--unit, or ReadOptions.Unit); otherwise leave the file out."
            );
        }

        return prepared;
    }

    private static string? WhyUnfit(Signal signal) =>
        signal.IsBad ? "marked as bad"
        : signal.Unit is not (null or Signal.Microvolts)
            ? $"its unit, {signal.Unit}, is not a voltage; if it is one, name it with --unit"
        : signal.SamplingRateHz < SlowestHz
            ? FormattableString.Invariant($"sampled at {signal.SamplingRateHz:0.###} Hz, too slowly for EEG")
        : null;

    private string DescribeFaults(IGrouping<FaultKind, SignalFault> faults)
    {
        string kind = faults.Key switch
        {
            FaultKind.Implausible => "Implausible amplitude",
            FaultKind.Marked => "What the file marks as bad",
            var other => $"{other} signal",
        };
        double seconds =
            new SampleRanges(faults.Select(f => new SampleRange(f.StartSample, f.StartSample + f.SampleCount))).Length
            / _recipe.SamplingRateHz;
        string channels = Wording.Some(faults.Select(fault => _signals[fault.Channel].Label).Distinct(), 4);
        return FormattableString.Invariant($"{kind} during {seconds:0.###} s is masked in {channels}.")
            + (faults.Key == FaultKind.Marked ? " --keep-bad-spans keeps it." : "");
    }

    /// <summary>What the file marks as bad in one channel, counted from a segment's start.</summary>
    private IEnumerable<(FaultKind Kind, SampleRange Range)> Marked(int channel, Segment segment, long length)
    {
        long SampleAt(double seconds) =>
            (long)Math.Clamp(Math.Round((seconds - segment.OnsetSeconds) * _signals[channel].SamplingRateHz), -1, length);
        var ranges =
            from span in _recording.Content.BadSpans
            where span.Signals?.Contains(_channels.Kept[channel].Index) != false
            let start = SampleAt(span.OnsetSeconds)
            let range = new SampleRange(start, Math.Max(start + 1, SampleAt(span.OnsetSeconds + span.DurationSeconds))).Within(
                new(0, length)
            )
            where range.Length > 0
            select range;
        return new SampleRanges(ranges).All.Select(range => (FaultKind.Marked, range));
    }

    /// <summary>The high-pass filter would see more of its own padding than of such a segment.</summary>
    private bool IsShort(long samples) =>
        _recipe is { HighPassHz: { } edge, Causal: false } && samples < _recipe.SamplingRateHz * FirDesign.HighPassSeconds(edge);

    private void AddSegment(ISampleReader reader, Segment segment, double storedSeconds)
    {
        long start = _segments.Count == 0 ? 0 : _segments[^1].Range.End;
        long count = (long)Math.Ceiling(segment.DurationSeconds * _recipe.SamplingRateHz - 1e-6);
        SampleRange[] stored =
        [
            .. _signals.Select(s => new SampleRange(
                (long)Math.Round(storedSeconds * s.SamplingRateHz),
                (long)Math.Round((storedSeconds + segment.DurationSeconds) * s.SamplingRateHz)
            )),
        ];
        FaultScanner[] scanners = [.. _signals.Select(signal => new FaultScanner(signal))];
        reader.ReadInSlices(
            [.. _channels.Kept.Zip(stored, (kept, range) => (kept.Index, range.Start, range.Length))],
            (samples, channel) => scanners[channel].Add(samples)
        );

        var pipelines = new ChannelPipeline[_signals.Length];
        foreach (var (channel, signal) in _signals.Index())
        {
            var faults = scanners[channel].Finish();
            if (_recording.Content.BadSpans.Count > 0)
                faults = [.. faults, .. Marked(channel, segment, stored[channel].Length)];
            pipelines[channel] = new(
                reader,
                _channels.Kept[channel].Index,
                stored[channel],
                count,
                scanners[channel].Mean,
                new(faults.Select(f => f.Range)),
                Resampler.For(signal.SamplingRateHz, _recipe),
                IsShort(count) ? FirFilter.For(_recipe with { HighPassHz = null }) : _filter
            )
            {
                SlowWaveEdge = IsShort(count) ? _recipe.HighPassHz / _recipe.SamplingRateHz : null,
            };

            double ratio = _recipe.SamplingRateHz / signal.SamplingRateHz;
            foreach (var (kind, native) in faults)
            {
                var range = new SampleRange((long)(native.Start * ratio), (long)Math.Ceiling(native.End * ratio)).Within(
                    new(0, count)
                );
                _faults.Add(new(channel, kind, start + range.Start, range.Length));
            }
        }

        _segments.Add(new(segment.OnsetSeconds, start, count));
        _pipelines.Add(pipelines);
    }
}
