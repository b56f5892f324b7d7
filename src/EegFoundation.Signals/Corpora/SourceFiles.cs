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
    public static string[] Find(IEnumerable<string> paths, ReadOptions options) => Survey(paths, options).Recordings;

    /// <summary>The same, and what else in the folders looks like a recording.</summary>
    public static (string[] Recordings, PassedOverFile[] PassedOver) Survey(IEnumerable<string> paths, ReadOptions options)
    {
        var (recordings, passedOver) = (new SortedSet<string>(StringComparer.Ordinal), new List<PassedOverFile>());
        foreach (string path in paths)
        {
            var (found, others) =
                InputFile.Exists(path) && !Archives.IsZip(path)
                    ? ([Path.GetFullPath(path)], [])
                    : RecordingFolder.Survey(path, options);
            if (found.Count == 0)
            {
                throw new EegDataException(
                    $"{path} holds no recordings ({RecordingFormats.Extensions}). Check the path; arrays also need --rate."
                        + string.Concat(
                            others
                                .GroupBy(file => file.Reason, file => file.Path)
                                .Select(same => $" Passed over: {Wording.Some(same, 3)} [{same.Key}].")
                        )
                );
            }

            recordings.UnionWith(found);
            passedOver.AddRange(others);
        }

        return ([.. recordings], [.. passedOver.Where(file => !recordings.Contains(file.Path)).Distinct()]);
    }

    /// <summary>Covers the companions too: two recordings' header files can be the same to the byte.</summary>
    public static SourceStamp Stamp(Recording recording)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] block = new byte[1 << 16];
        foreach (string part in Parts(recording))
        {
            using var file = InputFile.Open(part);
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

    private static long Bytes(Recording recording) => Parts(recording).Sum(part => InputFile.Stored(part).Bytes);

    private static long Modified(Recording recording) => Parts(recording).Max(part => InputFile.Stored(part).ModifiedUtc.Ticks);

    /// <summary>An .mff folder and a .zip count by the files in them that were read.</summary>
    private static IEnumerable<string> Parts(Recording recording) =>
        recording
            .Content.Companions.Prepend(recording.Source)
            .Where(path => InputFile.Extension(path) != RecordingFormats.Mff && !Archives.IsZip(path));

    [GeneratedRegex(@"(?<=^|[/_])sub-[\p{L}\d]+")]
    private static partial Regex BidsSubject();

    [GeneratedRegex(@"(?<=^|[/_])ses-[\p{L}\d]+")]
    private static partial Regex BidsSession();
}
