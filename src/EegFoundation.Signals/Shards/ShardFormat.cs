using System.IO.Hashing;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Shards;

/// <summary>What identifies a shard. docs/formats.md describes the layout inside.</summary>
internal static class ShardFormat
{
    public const string Name = "eegfoundation-shard";
    public const int Version = 1;

    /// <summary>After a signal's name, it names the signal's checksums. Shards of the first releases have none.</summary>
    public const string ChecksumSuffix = "_crc32";

    public const string DigestAttribute = "description_crc32";

    public static string FileName(string montageId, int part) => part == 1 ? $"{montageId}.hdf5" : $"{montageId}-{part}.hdf5";

    /// <summary>The shards directly in a folder, in a fixed order. A renamed one still counts; dot files do not.</summary>
    public static string[] FilesIn(string folder) =>
        Directory.Exists(folder)
            ?
            [
                .. Directory
                    .EnumerateFiles(folder, "*.hdf5", new EnumerationOptions())
                    .Where(path => !Path.GetFileName(path).StartsWith('.'))
                    .Order(StringComparer.Ordinal),
            ]
            : [];

    /// <summary>A checksum of all that decides what a recording's samples mean. Stored shards depend on every detail of it.</summary>
    public static uint Digest(PreparedDescription recording, string recipeJson)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        void Add(string? text, params ReadOnlySpan<double> numbers)
        {
            // HDF5 ends a text at its first null, and UTF-8 has no lone surrogate.
            writer.Write(System.Text.Encoding.UTF8.GetBytes(text?.Split('\0')[0] + '\n'));
            foreach (double number in numbers)
                writer.Write(number);
        }

        foreach (
            string? text in new[]
            {
                recipeJson,
                recording.Channels.Montage.Id,
                recording.Subject,
                recording.Session,
                recording.Dataset,
            }
        )
        {
            Add(text);
        }

        foreach (var segment in recording.Segments)
            Add("segment", segment.OnsetSeconds, segment.SampleCount);
        foreach (var marker in recording.Events)
            Add(marker.Text, marker.OnsetSeconds, marker.DurationSeconds);
        foreach (var fault in recording.Faults)
            Add(fault.Kind.ToString(), fault.Channel, fault.StartSample, fault.SampleCount);
        foreach (var stable in recording.StableSegments ?? [])
            Add("stable", stable.StartSample, stable.SampleCount, stable.Label);
        writer.Write(EventColumns.Pack(recording.Events) ?? []);
        return Crc32.HashToUInt32(bytes.ToArray());
    }
}
