using System.Globalization;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Recordings;

/// <summary>Turns trigger channels into events: one for each change to a code other than zero.</summary>
internal static class TriggerEvents
{
    // Codes hold for a while. A channel that changes more often than this is a measured voltage.
    private const double BusiestShare = 0.3;
    private const int FewChanges = 16;

    /// <summary>Whether a file's type or, failing that, its label says that a channel holds event codes.</summary>
    public static bool IsTrigger(Signal signal) =>
        signal.Kind == ChannelKind.Trigger
        || (signal.Kind is not ChannelKind.Eog and not ChannelKind.Ecg && LabelParser.IsTrigger(signal.Label));

    /// <summary>The events of all trigger channels that the reader has not listed already, in one pass over the file.</summary>
    public static (IReadOnlyList<EegEvent> Events, IReadOnlyList<string> Warnings) Find(RecordingContent content)
    {
        var channels = content
            .Signals.Index()
            .Where(s => s.Item is { Unusable: null, CodesAreListed: false } && IsTrigger(s.Item))
            .ToArray();
        var (events, warnings) = (new List<EegEvent>(), new List<string>());
        foreach (var ((_, signal), pulses) in channels.Zip(Pulses(content.OpenReader, channels, warnings)))
        {
            if (pulses is [{ Sample: 0 } first, ..] && first.Length < signal.SampleCount && signal.Unit != Signal.Code)
            {
                warnings.Add(
                    $"\"{signal.Label}\" begins at the code {first.Text}, which is no event since its onset is not known."
                );
            }

            var columns = channels.Length > 1 ? new Dictionary<string, string> { ["trigger"] = signal.Label } : null;
            events.AddRange(
                from pulse in pulses
                where pulse.Sample > 0
                let trigger = new EegEvent(content.ClockTime(pulse.Sample / signal.SamplingRateHz), 0, pulse.Text)
                select columns is null ? trigger : trigger with { Columns = columns }
            );
        }

        return (events, warnings);
    }

    /// <summary>The pulses of each of some signals.</summary>
    public static List<Pulse>[] Pulses(Func<ISampleReader> open, (int Index, Signal Item)[] channels, List<string> warnings)
    {
        if (channels.Length == 0)
            return [];
        List<(long, float)>[] runs = [.. channels.Select(_ => new List<(long, float)>())];
        long[] done = new long[channels.Length];
        using var reader = open();
        reader.ReadInSlices(
            [.. channels.Select(c => (c.Index, 0L, c.Item.SampleCount))],
            (samples, c) =>
            {
                AddRuns(runs[c], samples, done[c]);
                done[c] += samples.Length;
            }
        );
        return [.. channels.Zip(runs, (channel, own) => Pulses(own, channel.Item, warnings))];
    }

    /// <summary>The runs of codes other than zero among a channel's samples, one at its very start included.</summary>
    public static List<Pulse> Pulses(ReadOnlySpan<float> samples, Signal signal, List<string> warnings)
    {
        var runs = new List<(long, float)>();
        AddRuns(runs, samples, 0);
        return Pulses(runs, signal, warnings);
    }

    private static void AddRuns(List<(long Start, float Value)> runs, ReadOnlySpan<float> samples, long firstSample)
    {
        for (int at = 0; at < samples.Length;)
        {
            float value = float.IsFinite(samples[at]) ? samples[at] : 0;
            if (runs.Count == 0 || runs[^1].Value != value)
                runs.Add((firstSample + at, value));
            at += samples[(at + 1)..].IndexOfAnyExcept(samples[at]) is >= 0 and var same ? same + 1 : samples.Length;
        }
    }

    private static List<Pulse> Pulses(List<(long Start, float Value)> runs, Signal signal, List<string> warnings)
    {
        if (runs.Count == 0)
            return [];
        double[] levels = [.. runs.Select(run => run.Value / signal.Scaling)];
        bool isAnalogue =
            signal.Unit != Signal.Code
            && runs.Count > BusiestShare * signal.SampleCount
            && levels.Distinct().Skip(FewChanges).Any();
        if ((isAnalogue ? Thresholded(levels) : Codes(levels)) is not { } codes)
        {
            warnings.Add(
                $"\"{signal.Label}\" is named like a trigger, but holds neither codes nor pulses, so it gives no events."
            );
            return [];
        }

        int[] changes = [.. Enumerable.Range(0, codes.Length).Where(run => run == 0 || codes[run] != codes[run - 1])];
        return
        [
            .. from change in changes.Index()
            where codes[change.Item] != 0
            let start = runs[change.Item].Start
            let end = change.Index + 1 < changes.Length ? runs[changes[change.Index + 1]].Start : signal.SampleCount
            select new Pulse(start, end - start, ((float)codes[change.Item]).ToString(CultureInfo.InvariantCulture)),
        ];
    }

    /// <summary>A calibration leaves whole codes a little off, and zero not quite zero.</summary>
    private static double[] Codes(double[] levels)
    {
        double largest = levels.Max(Math.Abs);
        return largest > 0.75 && levels.All(level => Math.Abs(level - Math.Round(level)) < 0.25)
            ? [.. levels.Select(level => Math.Round(level))]
            : [.. levels.Select(level => Math.Abs(level) < 1e-3 * largest || levels.Length == 1 && largest < 0.25 ? 0 : level)];
    }

    /// <summary>
    /// The code 1 wherever a noisy line is nearer to its far level than to its rest; null if it lingers between them.
    /// </summary>
    private static double[]? Thresholded(double[] levels)
    {
        var (low, high) = (levels.Min(), levels.Max());
        double[] heights = [.. levels.Select(level => (level - low) / (high - low))];
        bool restsHigh = heights.Count(height => height > 0.5) > 0.75 * heights.Length;
        return heights.Count(height => height is > 0.25 and < 0.75) > 0.02 * heights.Length
            ? null
            : [.. heights.Select(height => height > 0.5 != restsHigh ? 1.0 : 0)];
    }

    /// <summary>A run of one code.</summary>
    internal readonly record struct Pulse(long Sample, long Length, string Text);
}
