namespace EegFoundation.Segmentation;

/// <summary>
/// Non-maximum suppression of events that come in order: of two that lie closer than a gap, the weaker one goes.
/// </summary>
internal sealed class EventSuppression(double gapSeconds)
{
    private DetectedEvent? _held;

    /// <summary>The events that no later one can suppress any more.</summary>
    /// <param name="ended">The events that ended since the last call.</param>
    /// <param name="earliestOnset">Of any event that is still to come.</param>
    public List<DetectedEvent> Pass(IEnumerable<DetectedEvent> ended, double earliestOnset)
    {
        var kept = new List<DetectedEvent>();
        void ReleaseBefore(double onset)
        {
            if (_held is null || onset - _held.OnsetSeconds - _held.DurationSeconds < gapSeconds)
                return;
            kept.Add(_held);
            _held = null;
        }

        foreach (var next in ended)
        {
            ReleaseBefore(next.OnsetSeconds);
            if (_held is null || Strength(next) > Strength(_held))
                _held = next;
        }

        ReleaseBefore(earliestOnset);
        return kept;
    }

    private static double Strength(DetectedEvent found) => found.Confidence * found.DurationSeconds;
}
