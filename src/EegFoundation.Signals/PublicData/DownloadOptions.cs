namespace EegFoundation.Signals.Datasets;

/// <summary>What <see cref="DatasetDownloader"/> fetches, and from where.</summary>
public sealed record DownloadOptions
{
    /// <summary>The subjects' numbers; null for all. Files that belong to no subject are always fetched.</summary>
    public IReadOnlyCollection<int>? Subjects { get; init; }

    /// <summary>The address of a copy of the data set's folder, the one that holds SHA256SUMS.txt; null for PhysioNet.</summary>
    public Uri? Mirror { get; init; }

    /// <summary>How long the server may stay silent before a file is tried again.</summary>
    public TimeSpan StallTimeout { get; init; } = TimeSpan.FromSeconds(60);
}

/// <summary>How far a download is.</summary>
public sealed record DownloadProgress
{
    internal DownloadProgress(string file, int filesDone, int fileCount, long bytes) =>
        (File, FilesDone, FileCount, Bytes) = (file, filesDone, fileCount, bytes);

    /// <summary>The file in hand, relative to the data set's folder.</summary>
    public string File { get; }

    /// <summary>The files that are whole and verified.</summary>
    public int FilesDone { get; }

    /// <summary>All files that were asked for.</summary>
    public int FileCount { get; }

    /// <summary>The bytes received in this call.</summary>
    public long Bytes { get; }
}
