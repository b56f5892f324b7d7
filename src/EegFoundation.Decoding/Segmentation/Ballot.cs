using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Segmentation;

/// <summary>
/// Counts the votes of sliding windows on each step of one stretch without gaps, and joins steps of the same label into events. It holds
/// only the steps that a later window can still cover. A tie goes to the label with the larger sum of probabilities.
/// </summary>
/// <param name="task">A segmentation task.</param>
/// <param name="startSeconds">The time of step 0.</param>
internal sealed class Ballot(EegTask task, double startSeconds)
{
    private readonly SegmentationOptions _options = task.Segmentation!;
    private readonly List<(int[] Votes, double[] Probabilities)> _open = [];
    private readonly EventSuppression? _suppression =
        task.Segmentation!.Kind == SegmenterKind.CentreLabel
            ? new((task.Segmentation.EventSeconds ?? SegmentationOptions.InstantEventSeconds) / 2)
            : null;
    private long _firstOpen;
    private (int Label, long Start, double Confidence) _run;

    public int OpenSteps => _open.Count;

    /// <summary>The event that the decided steps end in, as far as it has come.</summary>
    public DetectedEvent? Ongoing =>
        _run.Label == 0
            ? null
            : new(
                startSeconds + _run.Start * _options.StepSeconds,
                (_firstOpen - _run.Start) * _options.StepSeconds,
                task.Classes[_run.Label - 1],
                _run.Confidence / (_firstOpen - _run.Start)
            );

    /// <summary>Counts a window's logits, and returns the events that ended before it. Windows must come in order.</summary>
    public List<DetectedEvent> Add(double secondsAfterStart, float[] logits)
    {
        var ended = CloseUntil(secondsAfterStart);
        int labels = 1 + task.Classes.Count;
        while (_open.Count < _options.Blocks * _options.BlockSteps)
            _open.Add((new int[labels], new double[labels]));
        foreach (var (index, block) in logits.Chunk(1 + labels).Index())
        {
            double[] presence = Prediction.Softmax(block[..2]),
                classes = Prediction.Softmax(block[2..]);
            int vote = presence[1] > presence[0] ? 1 + Array.IndexOf(classes, classes.Max()) : 0;
            foreach (var (votes, probabilities) in StepsOf(index))
            {
                votes[vote]++;
                for (int label = 0; label < labels; label++)
                    probabilities[label] += label == 0 ? presence[0] : presence[1] * classes[label - 1];
            }
        }

        return ended;
    }

    /// <summary>Decides the steps before a time. Those that no window covered hold no event.</summary>
    public List<DetectedEvent> CloseUntil(double secondsAfterStart) => Close(_options.StepAt(secondsAfterStart) - _firstOpen);

    /// <summary>Decides all steps, and ends any event.</summary>
    public List<DetectedEvent> Finish() => Close(_open.Count + 1, isLast: true);

    /// <summary>
    /// The steps that a predicted block votes on. A centre label holds for a stride, so that the windows leave no gap.
    /// </summary>
    private List<(int[] Votes, double[] Probabilities)> StepsOf(int block)
    {
        if (_options.Kind != SegmenterKind.CentreLabel)
            return _open.Slice(block * _options.BlockSteps, _options.BlockSteps);
        int steps = Math.Min(_open.Count, (int)Math.Ceiling(_options.StrideSeconds / _options.StepSeconds) + 1),
            centre = _options.PredictedBlocks.Start.Value * _options.BlockSteps + _options.BlockSteps / 2;
        return _open.Slice(Math.Clamp(centre - steps / 2, 0, _open.Count - steps), steps);
    }

    private List<DetectedEvent> Close(long steps, bool isLast = false)
    {
        var ended = new List<DetectedEvent>();
        for (int step = 0; step < steps; step++, _firstOpen++)
        {
            var (votes, probabilities) = step < _open.Count && _open[step].Votes.Sum() > 0 ? _open[step] : ([1], [1]);
            int label = Enumerable.Range(0, votes.Length).MaxBy(each => (votes[each], probabilities[each]));
            if (label != _run.Label)
            {
                if (Ongoing is { } finished)
                    ended.Add(finished);
                _run = (label, _firstOpen, 0);
            }

            _run.Confidence += probabilities[label] / votes.Sum();
        }

        _open.RemoveRange(0, (int)Math.Min(steps, _open.Count));
        double earliest =
            isLast ? double.PositiveInfinity : Ongoing?.OnsetSeconds ?? startSeconds + _firstOpen * _options.StepSeconds;
        return _suppression?.Pass(ended, earliest) ?? ended;
    }
}
