using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Signals.Datasets;

/// <summary>The targets for pretraining that a recipe and the user's options ask for.</summary>
internal sealed class TargetPlan(Recipe recipe, PrepareOptions options)
{
    private readonly IArtifactRemover? _remover = options.ArtifactRemover
        ?? (recipe.Targets == PretrainingTargets.CleanedSignal ? new IcaCleaner() : null);
    private readonly TaskSwitchDetector? _detector = options.TaskSwitchDetector
        ?? (recipe.Targets == PretrainingTargets.StableSegments ? new() : null);

    /// <summary>Gives the recordings that come from no shard the targets of their recipe, as a shard would have.</summary>
    public static Corpus Complete(Corpus corpus) =>
        new(corpus.Recordings.Select(r => r.Description.Raw is null ? r : new TargetPlan(r.Recipe, new()).AddTo(r)));

    public PreparedRecording AddTo(PreparedRecording recording)
    {
        if (_detector is not null && recording.StableSegments is null)
            recording = recording.WithStableSegments(_detector);
        return _remover is not null && recording.Cleaned is null ? recording.WithCleaned(_remover) : recording;
    }

    /// <summary>How a stored recording falls short of this plan, or null.</summary>
    public string? DifferenceFrom(PreparedRecording stored) =>
        _remover is not null && stored.Description.Cleaning?.Method != _remover.Description
            ? $"the cleaning \"{stored.Description.Cleaning?.Method ?? "none"}\""
        : _detector is not null && stored.Description.Switching?.Method != _detector.Description
            ? "no task switches, or other options for finding them"
        : null;
}
