using System.IO.Enumeration;
using EegFoundation.Signals.Formats.Bids;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Finds the recordings in a folder.</summary>
public static class RecordingFolder
{
    /// <summary>
    /// The full paths of the recordings at any depth, in a fixed order. In a BIDS data set these are the subjects' <c>_eeg</c> files.
    /// Hidden files, companions and tables that are no recordings are passed over, and so are arrays unless a rate is given.
    /// </summary>
    /// <exception cref="EegDataException">The folder does not exist.</exception>
    public static IReadOnlyList<string> Find(string folder, ReadOptions? options = null)
    {
        if (!Directory.Exists(folder))
            throw new EegDataException($"{folder} does not exist. Check the path.");
        var files = new FileSystemEnumerable<string>(
            Path.GetFullPath(folder),
            (ref entry) => entry.ToFullPath(),
            new()
            {
                RecurseSubdirectories = true,
                IgnoreInaccessible = false,
                MaxRecursionDepth = Limits.Nesting,
            }
        )
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory,
            ShouldRecursePredicate = (ref entry) =>
                !LinksToAncestor(entry.ToFullPath()) && !IsBesideBidsSubjects(entry.ToFullPath()),
        };
        return
        [
            .. files
                .Where(path => !IsBidsSidecar(path) && RecordingFormats.IsRecording(path, options ?? new()))
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>Derivatives and source data would repeat the recordings.</summary>
    private static bool IsBesideBidsSubjects(string folder) =>
        BidsPath.IsRoot(Path.GetDirectoryName(folder)!) && !Path.GetFileName(folder).StartsWith("sub-", StringComparison.Ordinal);

    private static bool IsBidsSidecar(string path)
    {
        string? folder = Path.GetDirectoryName(path);
        for (int level = 0; level < 4 && folder is not null; level++, folder = Path.GetDirectoryName(folder))
        {
            if (BidsPath.IsRoot(folder))
                return BidsPath.Of(path) is null;
        }

        return false;
    }

    private static bool LinksToAncestor(string folder) =>
        Directory.ResolveLinkTarget(folder, returnFinalTarget: true) is { } target
        && folder.StartsWith(
            Path.TrimEndingDirectorySeparator(target.FullName) + Path.DirectorySeparatorChar,
            StringComparison.Ordinal
        );
}
