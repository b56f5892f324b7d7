using System.Text.Json;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Shards;

namespace EegFoundation.Signals.Datasets;

/// <summary>One run of <see cref="Corpus.Prepare"/>: scans files in parallel, and writes a layout's shard whenever it is full.</summary>
internal sealed class CorpusBuilder(Recipe recipe, string folder, PrepareOptions options, IProgress<FileOutcome>? progress)
{
    private const int FilesPerRound = 64;

    private readonly List<FileOutcome> _outcomes = [];
    private readonly TargetPlan _targets = new(recipe, options);
    private readonly Dictionary<Montage, List<PreparedRecording>> _waiting = [];

    public PrepareResult Run(IEnumerable<string> paths, CancellationToken cancellation)
    {
        recipe.Validate();
        Check.Positive(options.ShardBytes);
        options.TaskSwitchDetector?.Validate();
        Check.That(
            options.Dataset is null || options.SubjectPattern is null,
            "left out for a known data set",
            options.SubjectPattern
        );
        if (options.Channels.System is { } system)
            ElectrodeSystem.Named(system);
        var (files, passedOver) = SourceFiles.Survey(paths, options.Reading);
        FolderLock.RequireFolder(folder);

        var ranks = options.Ranks;
        using var exclusive = ranks.Rank == 0 ? FolderLock.Take(folder) : null;
        if (ranks.Exchange(files).Any(theirs => !theirs.SequenceEqual(files)))
        {
            throw new EegDataException(
                "The ranks find different recordings. Give all of them the same paths, on a shared file system."
            );
        }

        var existing = OpenFolder();
        ranks.WaitForAll();
        if (existing is not null && !existing.Recipe.IsCompatibleWith(recipe))
        {
            throw new EegDataException(
                $"{folder} holds shards of the recipe {existing.Recipe}, not {recipe}. Use another folder."
            );
        }

        var byFileName = (existing?.Recordings ?? []).ToLookup(recording => FileNameOf(recording.Source));

        foreach (string[] round in files.Where((_, index) => index % ranks.Count == ranks.Rank).Chunk(FilesPerRound))
        {
            var scanned = new PreparedRecording?[round.Length];
            Workers.Run(round.Length, i => scanned[i] = TryScan(round[i], byFileName[FileNameOf(round[i])]), cancellation);
            foreach (var recording in scanned.OfType<PreparedRecording>())
                Queue(recording, cancellation);
        }

        foreach (var recordings in _waiting.Values)
            Flush(recordings, cancellation);
        return Finish(passedOver);
    }

    /// <summary>Adds the files of the other ranks, whose channels are read from their shards.</summary>
    private PrepareResult Finish(PassedOverFile[] passedOver)
    {
        var ranks = options.Ranks;
        var told = ranks.Exchange(
            _outcomes.Select(o => new ToldOutcome(o.Path, o.Status, o.Error, o.Findings, o.Warnings)).ToArray()
        );
        var corpus = OpenFolder();
        var bySource = (corpus?.Recordings ?? []).ToLookup(recording => recording.Source);
        foreach (var other in told.Where((_, rank) => rank != ranks.Rank).SelectMany(outcomes => outcomes))
        {
            var channels =
                other.Status != FileStatus.Prepared
                    ? null
                    : bySource[other.Path].FirstOrDefault()?.Channels
                        ?? throw new EegDataException(
                            $"{folder} lacks the shards that another rank wrote. Use a folder that all ranks share."
                        );
            Report(
                new(other.Path, other.Status)
                {
                    Error = other.Error,
                    Findings = other.Findings,
                    Warnings = other.Warnings,
                    Channels = channels,
                }
            );
        }

        return new(corpus, [.. _outcomes.OrderBy(outcome => outcome.Path, StringComparer.Ordinal)]) { PassedOver = passedOver };
    }

    private static string FileNameOf(string source) => source[(source.LastIndexOfAny(['/', '\\']) + 1)..];

    private Corpus? OpenFolder() => ShardFormat.FilesIn(folder).Length > 0 ? Corpus.Open(folder) : null;

    private PreparedRecording? TryScan(string path, IEnumerable<PreparedRecording> namesakes)
    {
        try
        {
            return Scan(path, namesakes);
        }
        catch (Exception error)
            when (error is EegDataException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            Fail(path, error);
            return null;
        }
    }

    private PreparedRecording? Scan(string path, IEnumerable<PreparedRecording> namesakes)
    {
        var (recording, reading) = (options.Memory ?? ReadingMemory.Empty).Open(path, options.Reading);
        string? readOptions = reading == new ReadOptions() ? null : JsonSerializer.Serialize(reading, Json.Compact);
        if (recording.Signals.Count == 0)
            return Skip(path, FileStatus.NoSignals);

        (recording, var selection, var dataset) =
            options.Memory?.Interpret(recording, options.Channels, options.Dataset, options.SubjectPattern) ?? ByName(recording);

        // A file is done if a shard has its path, or its name and content: the raw data may have moved since.
        var stamp = new Lazy<SourceStamp>(() => SourceFiles.Stamp(recording));
        var done = namesakes.FirstOrDefault(r => r.Source == path)
            ?? namesakes.FirstOrDefault(r => r.Description.Stamp?.Sha256 == stamp.Value.Sha256);
        if (done is null)
        {
            PreparedRecording? prepared = null;
            Action[] passes = [() => prepared = _targets.AddTo(recipe.Apply(recording, selection)), () => _ = stamp.Value];
            Workers.Run(passes.Length, pass => passes[pass]());
            return prepared!.With(
                prepared.Description with
                {
                    Dataset = dataset?.Name,
                    Stamp = stamp.Value,
                    ReadOptions = readOptions,
                }
            );
        }

        string? difference =
            done.Description.Stamp is { } before
            && !SourceFiles.IsUntouched(recording, before)
            && before.Sha256 != stamp.Value.Sha256
                ? "other content"
            : !done.Montage.Equals(Preprocessor.Select(recording, selection).Montage) ? "other channels"
            : done.Description.ReadOptions != readOptions ? "other options for reading it, such as its unit"
            : _targets.DifferenceFrom(done) is { } otherTargets ? otherTargets
            : recording.Subject is { } subject && done.Subject != subject && done.Source == path ? $"the subject {done.Subject}"
            : null;
        return difference is null
            ? Skip(path, FileStatus.AlreadyPrepared)
            : throw new EegDataException(
                $"{path} is in {folder} already, but with {difference}. Prepare into another folder, or delete the shards "
                    + $"{done.Montage.Id}*.hdf5 and prepare their recordings again."
            );
    }

    private (Recording, ChannelSelection, KnownDataset?) ByName(Recording recording) =>
        (options.Dataset ?? (options.SubjectPattern is null ? KnownDataset.Recognise(recording) : null)) is { } dataset
            ? (dataset.Describe(recording), dataset.Narrow(options.Channels), dataset)
            : (SourceFiles.Attribute(recording, options.SubjectPattern), options.Channels, null);

    private void Queue(PreparedRecording recording, CancellationToken cancellation)
    {
        if (!_waiting.TryGetValue(recording.Montage, out var recordings))
            _waiting[recording.Montage] = recordings = [];
        recordings.Add(recording);
        if (
            recordings.Sum(r => r.SampleCount + (r.Cleaned?.SampleCount ?? 0)) * recording.Montage.Count * sizeof(float)
            >= options.ShardBytes
        )
        {
            Flush(recordings, cancellation);
        }
    }

    private void Flush(List<PreparedRecording> recordings, CancellationToken cancellation)
    {
        while (
            recordings.Count > 0
            && ShardWriter.Write(folder, recordings, options.Ranks, cancellation) is { Count: > 0 } unreadable
        )
        {
            foreach (var (recording, error) in unreadable)
                Fail(recording.Source, error);
            recordings.RemoveAll(unreadable.ContainsKey);
        }

        foreach (var written in recordings)
        {
            Report(
                new(written.Source, FileStatus.Prepared)
                {
                    Channels = written.Channels,
                    Warnings = written.Warnings,
                    Findings = [.. new[] { written.CleaningSummary, written.Description.Switching?.Summary }.OfType<string>()],
                }
            );
        }

        recordings.Clear();
    }

    private PreparedRecording? Skip(string path, FileStatus status)
    {
        Report(new(path, status));
        return null;
    }

    private void Fail(string path, Exception error) =>
        Report(
            new(path, FileStatus.Failed)
            {
                Error = error is EegDataException ? error.Message : $"{path} cannot be read: {error.Message}",
            }
        );

    private void Report(FileOutcome outcome)
    {
        lock (_outcomes)
        {
            _outcomes.Add(outcome);
            progress?.Report(outcome);
        }
    }

    private sealed record ToldOutcome(
        string Path,
        FileStatus Status,
        string? Error,
        IReadOnlyList<string> Findings,
        IReadOnlyList<string> Warnings
    );
}
