namespace EegFoundation.Signals.Recordings;

/// <summary>Tells of events that no task could use, since nothing else would until training.</summary>
internal static class EventChecks
{
    public const string StreamColumn = "stream";

    // A closing note is often stamped just after the last sample.
    private const double MarginSeconds = 0.01;

    public static IEnumerable<string> Warnings(IReadOnlyList<EegEvent> events, IReadOnlyList<Segment> segments)
    {
        if (events.Count > 0 && events.All(e => e.Text.Trim() is "" or "n/a"))
            yield return $"All {events.Count} events are without text, so a task cannot tell them apart.";
        if (segments.Count == 0)
            yield break;

        double end = segments[^1].OnsetSeconds + segments[^1].DurationSeconds;
        foreach (var source in events.GroupBy(e => e.Columns.GetValueOrDefault(StreamColumn)))
        {
            double[] outside =
            [
                .. source
                    .Where(e => e.OnsetSeconds + e.DurationSeconds < -MarginSeconds || e.OnsetSeconds > end + MarginSeconds)
                    .Select(e => e.OnsetSeconds),
            ];
            if (outside.Length == 0)
                continue;
            bool all = outside.Length == source.Count();
            string which = $"{(all ? "All" : $"{outside.Length} of")} {source.Count()} events",
                stream = source.Key is null ? "" : $" of the stream \"{source.Key}\"",
                times = FormattableString.Invariant(
                    $"at {outside.Min():0.###} to {outside.Max():0.###} s, where it has 0 to {end:0.###} s"
                );
            yield return $"{which}{stream} lie outside the recording: {times}."
                + (all ? " They may be timed in another unit or by another clock." : "");
        }
    }
}
