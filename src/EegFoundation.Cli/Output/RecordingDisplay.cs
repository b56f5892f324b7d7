using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Output;

internal static class RecordingDisplay
{
    private const int FirstSamples = 5;
    private const int FirstEvents = 50;

    /// <summary>Of an XDF file it shows the channels of all streams, unless the user chose one.</summary>
    public static void Show(Terminal terminal, Recording recording, bool asJson, bool oneStream)
    {
        terminal.Warn(recording.Warnings, recording.Source);
        var matches = ChannelDictionary.Default.Resolve(recording.Signals.Select(signal => signal.Label));
        var channels = recording.Signals.Zip(matches, SignalSummary.Of(recording)).ToArray();
        int[] shown =
        [
            .. Enumerable
                .Range(0, channels.Length)
                .Where(c => !oneStream || recording.Signals[c] is not { Stream: not null, Unusable: not null }),
        ];
        channels = [.. shown.Select(c => channels[c])];
        if (asJson)
        {
            terminal.Json(ToJson(recording, channels, shown, oneStream));
            return;
        }

        terminal.Result(
            $"{recording.Source}: {channels.Length} channels, {recording.Segments.Sum(s => s.DurationSeconds):0.###} s"
                + (
                    recording.Segments.Count > 1
                        ? $" in {recording.Segments.Count} {(recording.Epochs is null ? "segments" : "epochs")}"
                        : ""
                )
                + (recording.StartTime is { } start ? $", from {start:yyyy-MM-dd HH:mm:ss}" : "")
        );
        var placed = recording.Positions?.Electrodes.Select(electrode => electrode.Name).ToHashSet() ?? [];
        terminal.Table(
            ["label", "kind", "channel", "Hz", "unit", "mean", "std", ""],
            channels.Select(c =>
                new[]
                {
                    c.First.Label,
                    KindOf(c.First, c.Second),
                    c.Second.ChannelName() ?? "",
                    $"{c.First.SamplingRateHz:0.###}",
                    c.First.Unit ?? "",
                    $"{c.Third.Mean:G5}",
                    $"{c.Third.StandardDeviation:G5}",
                    c.First.IsBad ? "marked as bad"
                    : placed.Contains(c.First.Label) ? ""
                    : c.Second.Problem ?? "",
                }
            )
        );
        foreach (var (index, stream) in recording.Streams.Index())
        {
            terminal.Result(
                $"Stream {index + 1} \"{stream.Name}\"{(stream.SourceId.Length > 0 ? $" ({stream.SourceId})" : "")}: "
                    + $"{stream.Type}, {stream.ChannelCount} channels, {stream.SampleCount} samples"
            );
        }

        if (recording.Positions is { } positions)
            terminal.Result($"{positions.Points.Count} positions {positions.Method}");
        foreach (var (name, events) in new[] { ("annotations", recording.Annotations), ("triggers", recording.Triggers) })
        {
            var commonest = events
                .CountBy(e => e.Text)
                .OrderByDescending(count => count.Value)
                .Take(20)
                .Select(count => $"\"{count.Key}\" x{count.Value}");
            if (events.Count > 0)
                terminal.Result($"{events.Count} {name}: {string.Join(", ", commonest)}");
        }

        if (recording.Annotations.SelectMany(e => e.Columns.Keys).Distinct().ToArray() is [_, ..] columns)
            terminal.Result($"--events can also name them as COLUMN:CELL, by the columns {string.Join(", ", columns)}");
    }

    private static object ToJson(
        Recording recording,
        (Signal Signal, ChannelMatch Match, SignalSummary Summary)[] channels,
        int[] places,
        bool oneStream
    )
    {
        double?[] First(int signal)
        {
            float[] samples = new float[Math.Min(FirstSamples, recording.Signals[signal].SampleCount)];
            recording.Read(signal, 0, samples);
            return [.. samples.Select(value => Terminal.Defined(value))];
        }

        static object Events(IReadOnlyList<EegEvent> events) =>
            new
            {
                events.Count,
                First = events
                    .Take(FirstEvents)
                    .Select(e => new
                    {
                        OnsetS = e.OnsetSeconds,
                        DurationS = e.DurationSeconds,
                        e.Text,
                        e.Columns,
                    }),
            };

        bool hasStreams = recording.Streams.Count > 0;
        bool hasGaps = recording
            .Segments.Zip(recording.Segments.Skip(1))
            .Any(pair => pair.Second.OnsetSeconds > pair.First.OnsetSeconds + pair.First.DurationSeconds + 1e-6);
        var shared =
            (oneStream || !hasStreams)
            && channels.Select(c => c.Signal).DistinctBy(signal => signal.SamplingRateHz).ToArray() is [var only]
                ? only
                : null;
        double? triggerRate = channels
            .FirstOrDefault(c => c.Signal.Kind == ChannelKind.Trigger || c.Match.Kind == ChannelKind.Trigger)
            .Signal?.SamplingRateHz;
        return new
        {
            File = recording.Source,
            Kind = channels.Length == 0 ? "annotations"
            : hasStreams ? "streams"
            : recording.Epochs is not null ? "epochs"
            : hasGaps ? "discontinuous"
            : "continuous",
            recording.Subject,
            recording.Session,
            StartTime = recording.StartTime?.ToString("yyyy-MM-ddTHH:mm:ss.ffffff", provider: null),
            shared?.SamplingRateHz,
            shared?.SampleCount,
            Epochs = recording.Epochs is { } epochs
                ? new
                {
                    epochs.Count,
                    epochs.SamplesPerEpoch,
                    TminS = epochs.StartSeconds,
                }
                : null,
            Segments = hasGaps
                ? recording.Segments.Select(s => new { OnsetS = s.OnsetSeconds, DurationS = s.DurationSeconds })
                : null,
            BreaksS = recording.Epochs is null ? recording.Segments.Skip(1).Select(segment => segment.OnsetSeconds) : null,
            Channels = channels.Select(
                (c, index) =>
                    new
                    {
                        Label = c.Signal.Label.Length > 0 ? c.Signal.Label : null,
                        Kind = KindOf(c.Signal, c.Match),
                        Type = c.Signal.Kind?.Name(),
                        Bad = c.Signal.IsBad,
                        c.Signal.Stream,
                        Electrode = c.Match.Electrode?.Name,
                        Reference = c.Match.Reference?.Name,
                        c.Signal.Unit,
                        c.Signal.SamplingRateHz,
                        c.Signal.SampleCount,
                        Mean = Terminal.Defined(c.Summary.Mean),
                        Std = Terminal.Defined(c.Summary.StandardDeviation),
                        First = First(places[index]),
                    }
            ),
            Annotations = Events(recording.Annotations),
            Triggers = recording.Triggers.Count == 0
                ? null
                : new
                {
                    recording.Triggers.Count,
                    First = recording
                        .Triggers.Take(FirstEvents)
                        .Select(trigger => new
                        {
                            OnsetS = trigger.OnsetSeconds,
                            Sample = StoredSeconds(recording, trigger) * triggerRate is { } sample
                                ? Math.Round(sample)
                                : (double?)null,
                            Value = Arguments.Flags.Number(trigger.Text),
                        }),
                },
            Streams = hasStreams
                ? recording.Streams.Select(stream => new
                {
                    stream.Name,
                    stream.SourceId,
                    stream.Type,
                    stream.ChannelCount,
                    stream.NominalRateHz,
                    stream.SampleCount,
                    FirstLastSynchronisedS = stream.SynchronisedSeconds is var (first, last) ? new[] { first, last } : null,
                })
                : null,
            Positions = PositionDisplay.ToJson(recording.Positions),
            recording.Metadata,
            recording.Warnings,
        };
    }

    private static string KindOf(Signal signal, ChannelMatch match) =>
        (
            signal.Kind is { } stated && (stated != ChannelKind.Eeg || match.Kind == ChannelKind.Other) ? stated : match.Kind
        ).Name();

    private static double StoredSeconds(Recording recording, EegEvent trigger) =>
        recording.Segments.Sum(segment => Math.Clamp(trigger.OnsetSeconds - segment.OnsetSeconds, 0, segment.DurationSeconds));
}
