using System.Globalization;

namespace EegFoundation.Signals.Recordings;

/// <summary>Turns trigger channels into events: one for each change to a code other than zero.</summary>
internal static class TriggerEvents
{
    public static IReadOnlyList<EegEvent> Find(RecordingContent content)
    {
        var events = new List<EegEvent>();
        foreach (var (index, signal) in content.Signals.Index().Where(s => s.Item is { Unit: Signal.Code, Unusable: null }))
        {
            using var reader = content.OpenReader();
            float[] block = new float[1 << 14];
            float? previous = null;
            for (long start = 0; start < signal.SampleCount; start += block.Length)
            {
                int count = (int)Math.Min(block.Length, signal.SampleCount - start);
                reader.Read(index, start, block.AsSpan(0, count));
                for (int i = 0; i < count; previous = block[i++])
                {
                    if (previous is null || block[i] == previous || block[i] == 0)
                        continue;
                    double onset = ClockTime(content.Segments, (start + i) / signal.SamplingRateHz);
                    events.Add(new(onset, 0, block[i].ToString(CultureInfo.InvariantCulture)));
                }
            }
        }

        return events;
    }

    private static double ClockTime(IReadOnlyList<Segment> segments, double storedSeconds)
    {
        foreach (var segment in segments.SkipLast(1))
        {
            if (storedSeconds < segment.DurationSeconds - 1e-9)
                return segment.OnsetSeconds + storedSeconds;
            storedSeconds -= segment.DurationSeconds;
        }

        return segments[^1].OnsetSeconds + storedSeconds;
    }
}
