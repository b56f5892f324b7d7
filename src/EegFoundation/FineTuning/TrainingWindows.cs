using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>Chooses what of a task's signal a model learns from.</summary>
internal static class TrainingWindows
{
    /// <summary>At most so many items, evenly spread.</summary>
    public static T[] Thinned<T>(this IReadOnlyList<T> items, int most) =>
        items.Count <= most
            ? [.. items]
            : [.. Enumerable.Range(0, most).Select(index => items[(int)((long)index * items.Count / most)])];

    /// <summary>Each window with its bounds, and a jitter with which every place within those occurs.</summary>
    public static (Window[] Windows, double JitterSeconds) WithinTheirEvents(IEnumerable<Window> windows, EegTask task)
    {
        Window[] bounded = [.. windows.Select(window => WithinItsEvent(window, task))];
        return (
            bounded, bounded.Max(each => (each.Bounds!.Value.Length - each.SampleCount) / each.Recording.Recipe.SamplingRateHz)
        );
    }

    /// <summary>
    /// A window at an event, free to move as far as a rhythm keeps its label. That is anywhere in an event that lasts. After a mere
    /// marker it is half a window earlier and a quarter later, but neither before that marker nor into the next.
    /// </summary>
    public static Window WithinItsEvent(Window window, EegTask task)
    {
        double rate = window.Recording.Recipe.SamplingRateHz,
            start = window.OnsetSeconds,
            end = start + window.DurationSeconds,
            cued = start - task.Definition.OffsetSeconds + 1 / rate;
        var markers = window.Recording.Events.Where(marker => task.Definition.Events!.ContainsKey(marker.Text.Trim()));
        if (markers.LastOrDefault(marker => marker.OnsetSeconds <= cued) is not { } own)
            return window with { Bounds = window.Range };

        // A marker that is briefer than the window, such as a trigger's one sample, tells nothing of how long the state lasts.
        bool lasts = own.DurationSeconds >= window.DurationSeconds - 1 / rate;
        double next = markers.FirstOrDefault(marker => marker.OnsetSeconds > cued)?.OnsetSeconds ?? double.PositiveInfinity,
            earliest = lasts ? own.OnsetSeconds : Math.Max(own.OnsetSeconds, start - window.DurationSeconds / 2),
            latest = Math.Min(next, lasts ? own.OnsetSeconds + own.DurationSeconds : end + window.DurationSeconds / 4);
        long Samples(double seconds) => (long)Math.Max(0, seconds * rate + 1e-6);
        var bounds = new SampleRange(window.Range.Start - Samples(start - earliest), window.Range.End + Samples(latest - end));
        return window with { Bounds = bounds };
    }
}
