using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A labelled window.</summary>
/// <param name="Window">The signal.</param>
/// <param name="Target">The index of its class among the task's classes, or the value to regress. 0 in segmentation, where the events label it.</param>
/// <param name="Subject">Who was recorded.</param>
public sealed record Example(Window Window, double Target, string Subject)
{
    /// <summary>Otherwise its recording's path stands for the subject.</summary>
    internal bool HasKnownSubject => Subject != Window.Recording.Source;
}
