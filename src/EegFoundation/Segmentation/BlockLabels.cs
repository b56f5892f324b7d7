using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Segmentation;

/// <summary>The targets of a segmentation task: 0 for no event, or 1 + the index of its class.</summary>
internal sealed class BlockLabels(EegTask task)
{
    private readonly SegmentationOptions _options = task.Segmentation!;
    private readonly Dictionary<PreparedRecording, IReadOnlyList<EegEvent>> _events = [];

    /// <summary>The label of each step from a time on. Where events overlap, the later one holds.</summary>
    public static int[] OfSteps(
        IEnumerable<EegEvent> events,
        IReadOnlyList<string> classes,
        double startSeconds,
        int steps,
        double stepSeconds
    )
    {
        int StepAt(double seconds) => (int)Math.Clamp(Math.Round((seconds - startSeconds) / stepSeconds), 0, steps);
        int[] labels = new int[steps];
        foreach (
            var each in events
                .Where(e =>
                    e.OnsetSeconds + e.DurationSeconds > startSeconds && e.OnsetSeconds < startSeconds + steps * stepSeconds
                )
                .OrderBy(e => e.OnsetSeconds)
        )
        {
            labels
                .AsSpan(StepAt(each.OnsetSeconds)..StepAt(each.OnsetSeconds + each.DurationSeconds))
                .Fill(classes.Index().First(name => name.Item == each.Text).Index + 1);
        }

        return labels;
    }

    /// <summary>The label of each block of a window: that of the first event in it.</summary>
    public float[] Of(Window window)
    {
        if (!_events.TryGetValue(window.Recording, out var events))
            _events[window.Recording] = events = task.EventsToFind(window.Recording);
        int[] steps = OfSteps(
            events,
            task.Classes,
            window.OnsetSeconds,
            _options.Blocks * _options.BlockSteps,
            _options.StepSeconds
        );
        return [.. steps.Chunk(_options.BlockSteps).Select(block => (float)block.FirstOrDefault(label => label > 0))];
    }
}
