using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.TaskSwitches;

/// <summary>Applies a <see cref="TaskSwitchDetector"/>.</summary>
public static class TaskSwitchExtensions
{
    /// <summary>The recording with its <see cref="PreparedRecording.StableSegments"/>.</summary>
    public static PreparedRecording WithStableSegments(this PreparedRecording recording, TaskSwitchDetector detector)
    {
        var found = detector.Detect(recording);
        return recording.With(
            recording.Description with
            {
                StableSegments = found.StableSegments,
                Switching = new(detector.Description, $"Found {found.Switches.Count} task switches."),
            }
        );
    }
}
