using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Segmentation;

/// <summary>Lets the windows of a live signal vote, and decides each step as soon as no later window can cover it.</summary>
/// <param name="task">A segmentation task.</param>
/// <param name="recipe">That of the windows.</param>
/// <param name="windows">At the task's stride.</param>
/// <param name="logitsOf">Runs the model on a window's samples and sound channels.</param>
internal sealed class LiveBallot(EegTask task, Recipe recipe, LiveWindows windows, Func<float[], bool[], float[]> logitsOf)
{
    private readonly Ballot _ballot = new(task, startSeconds: 0);
    private bool _finished;

    public double LatencySeconds =>
        windows.LatencySeconds + task.WindowSeconds + 1 / recipe.SamplingRateHz + task.Segmentation!.StepSeconds;

    public DetectedEvent? Ongoing => _ballot.Ongoing;

    public int HeldValues => windows.HeldSamples + _ballot.OpenSteps;

    public List<DetectedEvent> Push(IReadOnlyList<float[]> microvolts)
    {
        if (_finished)
            throw new InvalidOperationException("The stream has finished. Start a new one.");
        var ended = new List<DetectedEvent>();
        windows.Push(microvolts, (samples, sound) =>
            ended.AddRange(_ballot.Add(windows.NextWindowSeconds, logitsOf(samples, sound)))
        );
        ended.AddRange(_ballot.CloseUntil(windows.NextWindowSeconds));
        return ended;
    }

    public List<DetectedEvent> Finish()
    {
        _finished = true;
        return _ballot.Finish();
    }
}
