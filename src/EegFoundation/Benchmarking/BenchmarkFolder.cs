using System.Text.Json;
using System.Text.Json.Nodes;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation.Benchmarking;

/// <summary>benchmark.json. The settings are all that must stay the same for its runs to be kept.</summary>
internal sealed record BenchmarkRecord(
    string Task,
    IReadOnlyList<string> Classes,
    string Protocol,
    string Metric,
    JsonObject Settings
)
{
    public const int CurrentVersion = 1;

    public int FormatVersion { get; init; } = CurrentVersion;

    public bool Finished { get; init; }

    public IReadOnlyList<string> Leaks { get; init; } = [];

    /// <summary>What the protocol tests, if by design that is not new people.</summary>
    public string? Scope { get; init; }

    public bool SubjectsUnknown { get; init; }

    public IReadOnlyList<BenchmarkRun> Runs { get; init; } = [];
}

/// <summary>A benchmark's output folder, held against other writers.</summary>
internal sealed class BenchmarkFolder : IDisposable
{
    public const string RecordName = "benchmark.json";

    private readonly string _path;
    private readonly IDisposable _lock;

    public BenchmarkFolder(string path) => (_path, _lock) = (path, FolderLock.Take(path));

    private string Running => Path.Combine(_path, ".running");

    public static BenchmarkRecord Read(string folder)
    {
        string file = Path.Combine(folder, RecordName);
        if (!File.Exists(file))
            throw new EegDataException($"{folder} has no {RecordName}. Give the output folder of a benchmark.");
        try
        {
            var root = JsonElement.Parse(TextFile.Read(file));
            if (root.GetProperty("format_version").GetInt32() is var version && version > BenchmarkRecord.CurrentVersion)
            {
                throw new EegDataException(
                    $"{file} has format {version}, and this release reads up to {BenchmarkRecord.CurrentVersion}. Update EegFoundation."
                );
            }


            var record = root.Deserialize<BenchmarkRecord>(Json.Options)!;
            int classes = record.Classes.Count;
            return record.Runs.All(run =>
                run?.Confusion is { } rows && (rows.Count == 0 || rows.Count == classes) && rows.All(row => row?.Count == classes)
            )
                ? record
                : throw new JsonException($"A run's confusion counts are not {classes} by {classes}");
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new EegDataException(
                $"{file} is damaged: {error.Message.TrimEnd('.')}. Restore it, or run the benchmark again.",
                error
            );
        }
    }

    /// <summary>The runs that are kept.</summary>
    public IReadOnlyList<BenchmarkRun> Begin(JsonObject settings, BenchmarkOptions options)
    {
        if (options.Overwrite || !File.Exists(Path.Combine(_path, RecordName)))
        {
            EndRun();
            return [];
        }

        if (!options.Resume)
        {
            throw new EegDataException(
                $"{_path} holds a benchmark already. Use another folder, or ask to resume or to overwrite it (--resume, --overwrite)."
            );
        }

        var saved = Read(_path);
        RunSettings.RequireResumable(_path, saved.Settings, settings);
        return saved.Runs;
    }

    /// <summary>Where the run in progress keeps its training state.</summary>
    public string FolderOf(BenchmarkRun run) => Path.Combine(Running, RunSettings.Fingerprint([run.Key.ToString()]));

    public void EndRun()
    {
        if (Directory.Exists(Running))
            Directory.Delete(Running, recursive: true);
    }

    public void Write(BenchmarkRecord record)
    {
        AtomicFile.WriteText(Path.Combine(_path, RecordName), Json.Write(record));
        string[] metrics = [.. record.Runs.SelectMany(run => run.Scores.Keys).Distinct()];
        IEnumerable<string> Cells(BenchmarkRun run) =>
            [
                ResultFiles.Cell(run.Model),
                Wording.SnakeCase(run.Origin),
                run.Condition ?? "n/a",
                ResultFiles.Cell(run.Fold),
                FormattableString.Invariant($"{run.Seed}\t{run.Seconds:0.0}"),
                .. metrics.Select(metric =>
                    run.Scores.TryGetValue(metric, out double score) ? FormattableString.Invariant($"{score:0.######}") : "n/a"
                ),
            ];
        AtomicFile.WriteText(
            Path.Combine(_path, "scores.tsv"),
            string.Concat(
                record
                    .Runs.Select(Cells)
                    .Prepend(["model", "origin", "condition", "fold", "seed", "seconds", .. metrics])
                    .Select(row => string.Join('\t', row) + '\n')
            )
        );
    }

    public void Dispose() => _lock.Dispose();
}
