using System.Security.Cryptography;
using System.Text;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Shards;

namespace EegFoundation.Signals.Datasets;

/// <summary>
/// The shards of raw recordings that were given where prepared ones are needed: one folder for each way of asking.
/// </summary>
internal sealed class CorpusCache(string[] paths, Recipe recipe, PrepareOptions options)
{
    private const string InUse = ".in-use";

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(14);
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    public static string Root =>
        Environment.GetEnvironmentVariable("EEGFM_CACHE") is [_, ..] chosen
            ? Path.GetFullPath(chosen)
            : LocalData.Folder("cache") ?? Path.Combine(Path.GetTempPath(), $"EegFoundation-cache-{Environment.UserName}");

    public PrepareResult Load(IProgress<FileOutcome>? progress, CancellationToken cancellation)
    {
        if (paths.FirstOrDefault(path => !Path.Exists(path) && !InputFile.Exists(path)) is { } absent)
            throw new EegDataException($"{absent} does not exist. Check the path.");
        string folder = Path.Combine(Root, Key());
        bool leads = options.Ranks.Rank == 0;
        using var held = leads ? Hold(folder, cancellation) : null;
        options.Ranks.WaitForAll();
        if (!IsCurrent(folder, out var result, cancellation))
        {
            options.Ranks.WaitForAll();
            foreach (string shard in leads ? ShardFormat.FilesIn(folder) : [])
                File.Delete(shard);
            options.Ranks.WaitForAll();
            result = Corpus.Prepare(paths, recipe, folder, options, progress, cancellation);
        }
        else
        {
            foreach (var file in result!.Files)
                progress?.Report(file);
        }

        return result;
    }

    /// <summary>
    /// Waits for another process that is preparing the same data, and clears away what nobody has asked for in a while.
    /// </summary>
    private static FileStream Hold(string folder, CancellationToken cancellation)
    {
        string marker = Path.Combine(folder, InUse);
        while (true)
        {
            try
            {
                Directory.CreateDirectory(folder);
                var held = new FileStream(marker, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
                File.SetLastWriteTimeUtc(held.SafeFileHandle, DateTime.UtcNow);
                RemoveUnused();
                return held;
            }
            catch (IOException error) when (IsHeldElsewhere(error))
            {
                cancellation.WaitHandle.WaitOne(Pause);
                cancellation.ThrowIfCancellationRequested();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new EegDataException(
                    $"Raw recordings are prepared into {Root}, which cannot be written: {error.Message} Set EEGFM_CACHE to another folder.",
                    error
                );
            }
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION on Windows.
    private static bool IsHeldElsewhere(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    private static void RemoveUnused()
    {
        foreach (string folder in Directory.GetDirectories(Root))
        {
            // The marker also keeps folders that are not the cache's own from being taken for it.
            var marker = new FileInfo(Path.Combine(folder, InUse));
            try
            {
                if (marker.Exists && marker.LastWriteTimeUtc < DateTime.UtcNow - KeptFor)
                    Directory.Delete(folder, recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It is another user's, or another process is removing it.
            }
        }
    }

    /// <summary>
    /// Adds new files to the shards. Those are of no use once a file has changed, moved or gone, or a shard is damaged.
    /// </summary>
    private bool IsCurrent(string folder, out PrepareResult? result, CancellationToken cancellation)
    {
        result = null;

        // An object that the user has made cannot be told from the last one.
        if (options.Ranks.Exchange(ShardFormat.FilesIn(folder).Length)[0] == 0 || options.ArtifactRemover is not null)
            return false;
        try
        {
            result = Corpus.Prepare(paths, recipe, folder, options, progress: null, cancellation);
            var wanted = result.Files.Where(file => file.Status != FileStatus.NoSignals).Select(file => file.Path).ToHashSet();
            return wanted.SetEquals(result.Corpus.Recordings.Select(recording => recording.Source));
        }
        catch (EegDataException)
        {
            return false;
        }
    }

    /// <summary>
    /// Channels and subjects that differ in another way are noticed file by file. Another build may read a file otherwise.
    /// </summary>
    private string Key()
    {
        string?[] parts =
        [
            typeof(CorpusCache).Module.ModuleVersionId.ToString(),
            Json.Write(recipe),
            Json.Write(options.Reading),
            Json.Write(options.Channels.Only),
            Json.Write(options.Memory?.Inputs.Select(input => input with { LowMicrovolts = null, HighMicrovolts = null })),
            options.Dataset?.Name,
            options.SubjectPattern?.ToString(),
            .. paths.Select(path => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))).Order(StringComparer.Ordinal),
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', parts))))[..16];
    }
}
