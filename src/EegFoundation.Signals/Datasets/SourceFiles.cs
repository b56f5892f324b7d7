using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>Finds raw recordings, and tells whose they are and whether they have changed.</summary>
internal static partial class SourceFiles
{
    private const int DeepestFolder = 32;

    /// <summary>Full paths in a fixed order. Hidden files, such as macOS's "._" companions, are passed over.</summary>
    public static string[] Find(IEnumerable<string> paths) => [.. paths.SelectMany(FindIn).Distinct().Order(StringComparer.Ordinal)];

    public static SourceStamp Stamp(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 20);
        return new(file.Length, File.GetLastWriteTimeUtc(path).Ticks, Convert.ToHexStringLower(SHA256.HashData(file)));
    }

    public static bool IsUntouched(string path, SourceStamp stamp) =>
        new FileInfo(path).Length == stamp.Bytes && File.GetLastWriteTimeUtc(path).Ticks == stamp.ModifiedUtcTicks;

    /// <summary>Sets the subject and session that the path tells, if it does.</summary>
    public static Recording Attribute(Recording recording, Regex? subjectPattern)
    {
        string path = recording.Source.Replace('\\', '/');
        string? Last(Regex pattern) => pattern.Matches(path).LastOrDefault() is { } match ? match.Groups[match.Groups.Count > 1 ? 1 : 0].Value : null;
        if (Last(subjectPattern ?? BidsSubject()) is { } subject && !string.IsNullOrWhiteSpace(subject)) return recording.WithSubject(subject, Last(BidsSession()));
        return subjectPattern is null
            ? recording
            : throw new EegDataException($"{recording.Source} does not match the subject pattern {subjectPattern}. Change the pattern or leave the file out.");
    }

    private static string[] FindIn(string path)
    {
        if (File.Exists(path)) return [Path.GetFullPath(path)];
        if (!Directory.Exists(path)) throw new EegDataException($"{path} does not exist. Check the path.");
        string[] found =
        [
            .. new FileSystemEnumerable<string>(
                Path.GetFullPath(path),
                (ref entry) => entry.ToFullPath(),
                new() { RecurseSubdirectories = true, IgnoreInaccessible = false, MaxRecursionDepth = DeepestFolder })
            {
                ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && RecordingFormats.CanRead(entry.FileName.ToString()),
                ShouldRecursePredicate = (ref entry) => !LinksToAncestor(entry.ToFullPath()),
            },
        ];
        return found.Length > 0
            ? found
            : throw new EegDataException($"{path} holds no recordings ({RecordingFormats.Extensions}). Check the path.");
    }

    private static bool LinksToAncestor(string folder) => Directory.ResolveLinkTarget(folder, returnFinalTarget: true) is { } target
        && folder.StartsWith(Path.TrimEndingDirectorySeparator(target.FullName) + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    [GeneratedRegex(@"(?<=^|[/_])sub-[\p{L}\d]+")]
    private static partial Regex BidsSubject();

    [GeneratedRegex(@"(?<=^|[/_])ses-[\p{L}\d]+")]
    private static partial Regex BidsSession();
}
