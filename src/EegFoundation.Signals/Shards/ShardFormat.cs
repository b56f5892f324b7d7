namespace EegFoundation.Signals.Shards;

/// <summary>What identifies a shard. docs/formats.md describes the layout inside.</summary>
internal static class ShardFormat
{
    public const string Name = "eegfoundation-shard";
    public const int Version = 1;

    public static string FileName(string montageId, int part) => part == 1 ? $"{montageId}.hdf5" : $"{montageId}-{part}.hdf5";

    /// <summary>The shards directly in a folder, in a fixed order. A renamed one still counts; hidden files do not.</summary>
    public static string[] FilesIn(string folder) =>
        Directory.Exists(folder)
            ? [.. Directory.EnumerateFiles(folder, "*.hdf5", new EnumerationOptions()).Order(StringComparer.Ordinal)]
            : [];
}
