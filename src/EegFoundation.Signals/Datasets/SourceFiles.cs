using System.Security.Cryptography;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>Finds raw recordings, and tells whose they are and whether they have changed.</summary>
internal static partial class SourceFiles
{
    /// <summary>Full paths in a fixed order.</summary>
    public static string[] Find(IEnumerable<string> paths, ReadOptions options) =>
        [
            .. paths
                .SelectMany(path =>
                    File.Exists(path) ? [Path.GetFullPath(path)]
                    : RecordingFolder.Find(path, options) is [_, ..] found ? found
                    : throw new EegDataException(
                        $"{path} holds no recordings ({RecordingFormats.Extensions}). Check the path; arrays also need --rate."
                    )
                )
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Covers the companions too: two recordings' header files can be the same to the byte.</summary>
    public static SourceStamp Stamp(Recording recording)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] block = new byte[1 << 16];
        foreach (var part in Parts(recording))
        {
            using var file = part.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            for (int read; (read = file.Read(block)) > 0;)
                hash.AppendData(block, 0, read);
        }

        return new(Bytes(recording), Modified(recording), Convert.ToHexStringLower(hash.GetHashAndReset()));
    }

    public static bool IsUntouched(Recording recording, SourceStamp stamp) =>
        Bytes(recording) == stamp.Bytes && Modified(recording) == stamp.ModifiedUtcTicks;

    /// <summary>Sets the subject and session that the path tells, if it does.</summary>
    public static Recording Attribute(Recording recording, Regex? subjectPattern)
    {
        if (subjectPattern is null && recording.Subject is not null)
            return recording;
        string path = recording.Source.Replace('\\', '/');
        string? Last(Regex pattern) =>
            pattern.Matches(path).LastOrDefault() is { } match ? match.Groups[match.Groups.Count > 1 ? 1 : 0].Value : null;
        if (Last(subjectPattern ?? BidsSubject()) is { } subject && !string.IsNullOrWhiteSpace(subject))
            return recording.WithSubject(subject, recording.Session ?? Last(BidsSession()));
        return subjectPattern is null
            ? recording
            : throw new EegDataException(
                $"{recording.Source} does not match the subject pattern {subjectPattern}. Change the pattern or leave the file out."
            );
    }

    private static long Bytes(Recording recording) => Parts(recording).Sum(part => part.Length);

    private static long Modified(Recording recording) => Parts(recording).Max(part => part.LastWriteTimeUtc.Ticks);

    private static IEnumerable<FileInfo> Parts(Recording recording) =>
        recording
            .Content.Companions.Prepend(recording.Source)
            .Select(path => new FileInfo(path))
            .Select(file => file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file);

    [GeneratedRegex(@"(?<=^|[/_])sub-[\p{L}\d]+")]
    private static partial Regex BidsSubject();

    [GeneratedRegex(@"(?<=^|[/_])ses-[\p{L}\d]+")]
    private static partial Regex BidsSession();
}
