using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>
/// Gives events to recordings that are trials laid end to end, and to arrays that come with a vector of labels.
/// </summary>
internal static class Trials
{
    /// <summary>
    /// Adds one event for each segment, timed from the segment's start. One that would lie in a neighbour moves to that start.
    /// </summary>
    public static RecordingContent Label(RecordingContent content, IReadOnlyList<EegEvent> events)
    {
        var pairs = content
            .Segments.Zip(
                events,
                (trial, e) => (Trial: trial, Event: e, IsInside: e.OnsetSeconds > -1e-9 && e.OnsetSeconds < trial.DurationSeconds)
            )
            .ToArray();
        content = content with
        {
            Annotations =
            [
                .. content.Annotations,
                .. pairs.Select(p =>
                    p.Event with
                    {
                        OnsetSeconds = p.Trial.OnsetSeconds + (p.IsInside ? p.Event.OnsetSeconds : 0),
                    }
                ),
            ],
        };
        return pairs.All(pair => pair.IsInside)
            ? content
            : content.Warn(
                $"Time zero lies outside the epochs, so each event was put at its epoch's start. Count windows from there."
            );
    }

    /// <summary>Takes a label for each trial, or a trigger's code for each sample.</summary>
    /// <param name="content">Of one rate.</param>
    /// <param name="labels">The vector.</param>
    /// <param name="source">Names the vector in errors.</param>
    public static RecordingContent Label(RecordingContent content, string[] labels, string source)
    {
        var first = content.Signals[0];
        if (labels.Length == content.Segments.Count)
        {
            return Label(
                content,
                [.. labels.Zip(content.Segments, (label, trial) => new EegEvent(0, trial.DurationSeconds, label))]
            );
        }

        if (labels.Length != first.SampleCount)
        {
            string present = content.Epochs is { } epochs ? $"{epochs.Count} trials" : $"{first.SampleCount} samples";
            throw new EegDataException(
                $"{source} has {labels.Length} values, but the recording has {present}. Give one for each."
            );
        }

        var events = new List<EegEvent>();
        for (int start = 0, end; start < labels.Length; start = end)
        {
            end = labels.AsSpan(start).IndexOfAnyExcept(labels[start]) is >= 0 and var run ? start + run : labels.Length;
            if (labels[start] is not ("" or "0" or "-0" or "NaN"))
            {
                events.Add(
                    new(start / first.SamplingRateHz, end - start > 1 ? (end - start) / first.SamplingRateHz : 0, labels[start])
                );
            }
        }

        return content with
        {
            Annotations = [.. content.Annotations, .. events],
        };
    }
}
