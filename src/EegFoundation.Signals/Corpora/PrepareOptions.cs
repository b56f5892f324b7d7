using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Signals.Datasets;

/// <summary>How <see cref="Corpus.Prepare"/> reads and attributes recordings.</summary>
public sealed record PrepareOptions
{
    /// <summary>Which channels to keep.</summary>
    public ChannelSelection Channels { get; init; } = new();

    /// <summary>Corrections to what the files state.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>The data set that every file belongs to. Without this or a subject pattern, each file is recognised by its path and channels.</summary>
    public KnownDataset? Dataset { get; init; }

    /// <summary>
    /// Finds the subject in a file's full path (with forward slashes): the first group of the last match, or all of
    /// that match. By default the subject is a <c>sub-NAME</c> in the path, and otherwise each file is its own subject.
    /// </summary>
    public Regex? SubjectPattern { get; init; }

    /// <summary>Makes the cleaned signal that is stored beside the raw one. Null is <see cref="IcaCleaner"/> if the recipe asks for one.</summary>
    public IArtifactRemover? ArtifactRemover { get; init; }

    /// <summary>Finds the stable segments that are stored. Null is the paper's detector if the recipe asks for them.</summary>
    public TaskSwitchDetector? TaskSwitchDetector { get; init; }

    /// <summary>The size at which a layout's next shard is begun. A recording is never split.</summary>
    public long ShardBytes { get; init; } = 1L << 30;

    /// <summary>The processes that divide the files between them. All must see the same folders, and each gets the whole result.</summary>
    public ProcessGroup Ranks { get; init; } = ProcessGroup.Alone;

    /// <summary>With it, files are read as a model's training files were, and their names never change their signal.</summary>
    internal ReadingMemory? Memory { get; init; }
}
