using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;

namespace EegFoundation.Signals.Datasets;

/// <summary>What became of a file.</summary>
public enum FileStatus
{
    /// <summary>It was added to a shard.</summary>
    Prepared,

    /// <summary>A shard holds it already.</summary>
    AlreadyPrepared,

    /// <summary>It holds annotations only, as a hypnogram does.</summary>
    NoSignals,

    /// <summary>It could not be prepared.</summary>
    Failed,
}

/// <summary>The report on one file.</summary>
public sealed record FileOutcome
{
    internal FileOutcome(string path, FileStatus status) => (Path, Status) = (path, status);

    /// <summary>The file's full path.</summary>
    public string Path { get; }

    /// <summary>What became of it.</summary>
    public FileStatus Status { get; }

    /// <summary>For a failed file: its name, the cause and the remedy.</summary>
    public string? Error { get; internal init; }

    /// <summary>For a prepared file: the channels that were matched, renamed and dropped.</summary>
    public ChannelReport? Channels { get; internal init; }

    /// <summary>For a prepared file: what cleaning and the search for task switches found.</summary>
    public IReadOnlyList<string> Findings { get; internal init; } = [];

    /// <summary>For a prepared file: what was irregular.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>The result of <see cref="Corpus.Prepare"/>.</summary>
public sealed class PrepareResult
{
    internal PrepareResult(Corpus? corpus, IReadOnlyList<FileOutcome> files) => (PartialCorpus, Files) = (corpus, files);

    /// <summary>A report on each file, by path.</summary>
    public IReadOnlyList<FileOutcome> Files { get; }

    /// <summary>The files in the folders that look like recordings, but were not taken for any.</summary>
    public IReadOnlyList<PassedOverFile> PassedOver { get; internal init; } = [];

    /// <summary>Everything in the output folder, provided that no file failed.</summary>
    /// <exception cref="EegDataException">A file failed. <see cref="PartialCorpus"/> has the others.</exception>
    public Corpus Corpus =>
        Files.Where(file => file.Error is not null).Select(file => file.Error).ToArray() is [_, ..] errors
            ? throw new EegDataException(
                $"{errors.Length} of {Files.Count} files could not be prepared:\n{string.Join('\n', errors.Take(10))}"
            )
            : PartialCorpus
                ?? throw new EegDataException("None of the files holds a signal. Give the folder with the recordings.");

    /// <summary>Everything in the output folder, whether or not files failed; null if that is nothing.</summary>
    public Corpus? PartialCorpus { get; }
}
