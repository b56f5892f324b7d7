using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Shards;

namespace EegFoundation.Signals.Datasets;

/// <summary>Prepared recordings of one recipe, on any number of montages. Immutable; it holds no file open.</summary>
public sealed class Corpus
{
    /// <summary>Gathers at least one recording.</summary>
    /// <exception cref="EegDataException">Their recipes differ.</exception>
    public Corpus(IEnumerable<PreparedRecording> recordings)
    {
        Recordings = [.. recordings];
        Check.That(Recordings.Count > 0, "at least 1", Recordings.Count, "The number of recordings");
        if (Recordings.FirstOrDefault(recording => !recording.Recipe.IsCompatibleWith(Recipe)) is { } other)
        {
            throw new EegDataException(
                $"{Recordings[0].Source} was prepared with the recipe {Recipe}, but {other.Source} with {other.Recipe}. Prepare them alike."
            );
        }
    }

    /// <summary>The recordings.</summary>
    public IReadOnlyList<PreparedRecording> Recordings { get; }

    /// <summary>How they were prepared.</summary>
    public Recipe Recipe => Recordings[0].Recipe;

    /// <summary>The distinct layouts.</summary>
    public IReadOnlyList<Montage> Montages => [.. Recordings.Select(recording => recording.Montage).Distinct()];

    /// <summary>The distinct subjects.</summary>
    public IReadOnlyList<string> Subjects => [.. Recordings.Select(recording => recording.Subject).Distinct()];

    /// <summary>The length of all recordings together.</summary>
    public TimeSpan Duration => TimeSpan.FromSeconds(Recordings.Sum(recording => recording.SampleCount) / Recipe.SamplingRateHz);

    /// <summary>Its recordings, subjects and layouts, counted in words.</summary>
    internal string Census =>
        $"{Wording.Count(Recordings.Count, "recording")} of "
        + (
            Recordings.All(recording => recording.Subject == recording.Source)
                ? "unknown subjects"
                : Wording.Count(Subjects.Count, "subject")
        )
        + $" on {Wording.Count(Montages.Count, "layout")}";

    /// <summary>What became of the raw files, if <see cref="Load"/> was given any.</summary>
    internal PrepareResult? Preparation { get; private init; }

    /// <summary>Opens folders of shards, or single shards.</summary>
    /// <exception cref="EegDataException">A folder has no shard, a shard is damaged, or recipes differ.</exception>
    public static Corpus Open(params IEnumerable<string> paths) =>
        new(
            paths
                .SelectMany(path =>
                    File.Exists(path) ? [path]
                    : ShardFormat.FilesIn(path) is [_, ..] shards ? shards
                    : throw new EegDataException(
                        Directory.Exists(path)
                            ? $"{path} holds no shards. Prepare the recordings first (eegfm prepare), and give that output folder."
                            : $"{path} does not exist. Check the path."
                    )
                )
                .DistinctBy(Path.GetFullPath)
                .SelectMany(ShardReader.Read)
        );

    /// <summary>
    /// Opens any mix of shards, folders of raw recordings and single recordings. Raw ones are prepared into a cache, which later calls
    /// reuse for as long as the files stay the same. It lies under <c>EEGFM_CACHE</c>, or else in the user's local data folder.
    /// </summary>
    /// <param name="paths">Where the data are.</param>
    /// <param name="recipe">For the raw recordings. Shards keep theirs, and raw recordings that are given beside shards get it too.</param>
    /// <param name="options">How the raw recordings are read.</param>
    /// <param name="progress">Told of each raw file.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="EegDataException">A path holds no data, a file cannot be prepared, or recipes differ.</exception>
    public static Corpus Load(
        IEnumerable<string> paths,
        Recipe recipe,
        PrepareOptions? options = null,
        IProgress<FileOutcome>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var byKind = paths.ToLookup(IsShards);
        var shards = byKind[true].Any() ? Open(byKind[true]) : null;
        if (!byKind[false].Any())
            return shards ?? throw new ArgumentException("Give at least one path.", nameof(paths));
        options = (options ?? new()) with { Memory = options?.Memory ?? ReadingMemory.Empty };
        var cache = new CorpusCache([.. byKind[false]], shards?.Recipe ?? recipe, options);
        var result = cache.Load(progress, cancellation);

        // By path, as the order in the shards depends on when each file was added.
        var prepared = result.Corpus.Recordings.OrderBy(recording => recording.Source, StringComparer.Ordinal);
        return new([.. shards?.Recordings ?? [], .. prepared]) { Preparation = result };
    }

    /// <summary>Whether a path is a shard or a folder of them, rather than raw data.</summary>
    public static bool IsShards(string path) =>
        Directory.Exists(path)
            ? ShardFormat.FilesIn(path).Length > 0
            : Path.GetExtension(path).Equals(".hdf5", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Preprocesses recordings into per-layout shards, in parallel. Files that the folder holds already are skipped, and
    /// a bad file is reported without stopping the others.
    /// </summary>
    /// <param name="paths">Recordings, and folders to search for them.</param>
    /// <param name="recipe">The preprocessing.</param>
    /// <param name="outputFolder">Created if need be.</param>
    /// <param name="options">Channels, subjects and units.</param>
    /// <param name="progress">Told of each file when it is finished.</param>
    /// <param name="cancellation">Stops the work; finished shards stay.</param>
    /// <exception cref="EegDataException">A path is absent, there are no recordings, or the folder has another recipe.</exception>
    public static PrepareResult Prepare(
        IEnumerable<string> paths,
        Recipe recipe,
        string outputFolder,
        PrepareOptions? options = null,
        IProgress<FileOutcome>? progress = null,
        CancellationToken cancellation = default
    ) => new CorpusBuilder(recipe, outputFolder, options ?? new(), progress).Run(paths, cancellation);

    /// <summary>Reads every sample once, which checks shards against their checksums. Otherwise damage is found when it is first read.</summary>
    /// <exception cref="EegDataException">A shard is damaged.</exception>
    public void Verify(CancellationToken cancellation = default)
    {
        foreach (var signal in Recordings.Concat(Recordings.Select(recording => recording.Cleaned).OfType<PreparedRecording>()))
            FrameBlocks.Read(signal, new(0, signal.SampleCount), (_, _) => { }, cancellation);
    }

    /// <summary>The recordings of everyone else, such as for pretraining without those whom a later test is on.</summary>
    /// <exception cref="EegDataException">A name is none of <see cref="Subjects"/>, or nobody is left.</exception>
    public Corpus Without(params IReadOnlyCollection<string> subjects)
    {
        RequireSubjects(subjects, Subjects);
        return new(Recordings.Where(recording => !subjects.Contains(recording.Subject)));
    }

    internal static void RequireSubjects(IReadOnlyCollection<string> heldOut, IReadOnlyList<string> present)
    {
        if (heldOut.Except(present).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"The data have no subject {Wording.Some(absent)}. Choose among {Wording.Some(present, 30)}."
            );
        }

        if (!present.Except(heldOut).Any())
            throw new EegDataException("Everyone is held out, so nothing is left to train on. Hold out fewer subjects.");
    }

    /// <summary>The windows of all recordings; see <see cref="PreparedRecording.Windows"/>.</summary>
    public IReadOnlyList<Window> Windows(double seconds, double? strideSeconds = null) =>
        [.. Recordings.SelectMany(recording => recording.Windows(seconds, strideSeconds))];
}
