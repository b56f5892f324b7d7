using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Segmentation;

/// <summary>Slides a window over a recording of any length.</summary>
internal static class Segmenter
{
    private const double SecondsAtOnce = 60;

    /// <summary>The first sample of a window. A stride need not be a whole number of samples.</summary>
    public static long StartOf(long window, double strideSeconds, double rate) => (long)Math.Round(window * strideSeconds * rate);

    /// <param name="recording">What is searched.</param>
    /// <param name="task">A segmentation task.</param>
    /// <param name="quickly">Takes strides of at least a quarter of a window, unless each window labels only one stride.</param>
    /// <param name="logitsOf">Runs the model.</param>
    public static List<DetectedEvent> Run(
        PreparedRecording recording,
        EegTask task,
        bool quickly,
        Func<Window[], float[][]> logitsOf
    )
    {
        bool coarsely = quickly && task.Segmentation!.Kind != SegmenterKind.CentreLabel;
        double rate = recording.Recipe.SamplingRateHz,
            stride = Math.Max(task.Segmentation!.StrideSeconds, coarsely ? task.WindowSeconds / 4 : 0);
        var events = new List<DetectedEvent>();
        bool searched = false;
        foreach (var segment in recording.Segments)
        {
            var ballot = new Ballot(task, segment.OnsetSeconds);
            foreach (var windows in WindowsOf(recording, segment, (int)Math.Round(task.WindowSeconds * rate), stride))
            {
                searched = true;
                foreach (var (window, logits) in windows.Zip(logitsOf(windows)))
                    events.AddRange(ballot.Add((window.StartSample - segment.StartSample) / rate, logits));
            }

            events.AddRange(ballot.Finish());
        }

        return searched
            ? events
            : throw new EegDataException(
                $"{recording.Source} has no sound stretch of {task.WindowSeconds} s. Give a longer recording."
            );
    }

    /// <summary>Runs of sound windows. They overlap many times over, so each run's samples are computed once.</summary>
    private static IEnumerable<Window[]> WindowsOf(
        PreparedRecording recording,
        PreparedSegment segment,
        int length,
        double stride
    ) =>
        from starts in Enumerable
            .Range(0, int.MaxValue)
            .Select(index => segment.StartSample + StartOf(index, stride, recording.Recipe.SamplingRateHz))
            .TakeWhile(start => start + length <= segment.Range.End)
            .Chunk((int)Math.Ceiling(SecondsAtOnce / stride))
        let held = recording.Holding(new(starts[0], starts[^1] + length))
        let sound = starts.Select(start => new Window(held, start, length)).Where(window => window.HasSignal).ToArray()
        where sound.Length > 0
        select sound;
}
