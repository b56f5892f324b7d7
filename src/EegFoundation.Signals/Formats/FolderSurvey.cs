using EegFoundation.Signals.Formats.Bids;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>One walk through a folder, into its links and .zip files, which gives each file its role.</summary>
internal sealed class FolderSurvey(ReadOptions options)
{
    private readonly List<string> _files = [];
    private readonly List<PassedOverFile> _passedOver = [];
    private readonly HashSet<string> _visited = [];
    private readonly Queue<(string Link, int Depth)> _links = [];
    private readonly Dictionary<string, string?> _bidsRoots = [];

    public (IReadOnlyList<string> Recordings, IReadOnlyList<PassedOverFile> PassedOver) Of(string folder)
    {
        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        if (InputFile.IsDangling(root))
            throw InputFile.Absent(folder);
        if (Archives.IsZip(root))
            AddMembers(root);
        else if (Directory.Exists(root))
            _links.Enqueue((root, 0));
        else
            throw new EegDataException($"{folder} does not exist. Check the path.");

        // Links come last, so that a folder which can be reached in two ways is known by its own path.
        while (_links.TryDequeue(out var next))
        {
            string real = InputFile.RealPath(next.Link)!;
            if (next.Depth == 0 || !IsWithin(InputFile.RealPath(root)!, real))
                Walk(next.Link, real, next.Depth);
        }

        var recordings = new List<string>();
        foreach (string file in _files.Order(StringComparer.Ordinal))
        {
            var role = RoleOf(file, root);
            if (role.IsRecording)
                recordings.Add(file);
            else if (role.Reason is { } reason)
                _passedOver.Add(new(file, reason));
        }

        var copies = Copies(recordings).ToArray();
        return (
            [.. recordings.Except(copies.Select(copy => copy.Path))],
            [.. _passedOver.Concat(copies).OrderBy(file => file.Path, StringComparer.Ordinal)]
        );
    }

    private void Walk(string folder, string real, int depth)
    {
        if (!_visited.Add(real))
            return;
        if (InputFile.Extension(folder) == RecordingFormats.Mff)
        {
            _files.Add(folder);
            return;
        }

        // Windows does not hide dot files, and a Mac leaves a "._" twin of every file on a drive that it shares.
        foreach (
            var entry in new DirectoryInfo(folder)
                .EnumerateFileSystemInfos("*", new EnumerationOptions { IgnoreInaccessible = false })
                .Where(e => !e.Name.StartsWith('.'))
                .OrderBy(e => e.Name, StringComparer.Ordinal)
        )
        {
            if (entry is not DirectoryInfo)
                AddFile(entry.FullName);
            else if (depth >= Limits.Nesting)
                _passedOver.Add(new(entry.FullName, $"a folder over {Limits.Nesting} deep"));
            else if (entry.LinkTarget is not null)
                _links.Enqueue((entry.FullName, depth + 1));
            else
                Walk(entry.FullName, Path.Join(real, entry.Name), depth + 1);
        }
    }

    private void AddFile(string file)
    {
        try
        {
            if (Archives.IsZip(file))
                AddMembers(file);
            else
                _files.Add(file);
        }
        catch (EegDataException error)
        {
            _passedOver.Add(
                new(
                    file,
                    error.Message.Contains(InputFile.NotFetchedWords)
                        ? "its content has not been fetched"
                        : "it cannot be unpacked"
                )
            );
        }
    }

    /// <summary>All that lies in an .mff folder stands for that folder.</summary>
    private void AddMembers(string zip) =>
        _files.AddRange(
            Archives
                .FilesUnder(zip)
                .Select(file =>
                    file.IndexOf(
                        RecordingFormats.Mff + Path.DirectorySeparatorChar,
                        zip.Length,
                        StringComparison.OrdinalIgnoreCase
                    )
                        is >= 0
                            and var at
                        ? file[..(at + RecordingFormats.Mff.Length)]
                        : file
                )
                .Distinct()
        );

    private FileRole RoleOf(string file, string root)
    {
        if (!Path.HasExtension(file))
            return InputFile.IsDangling(file) ? FileRole.PassedOver("a link that leads nowhere") : FileRole.Other;

        // Derivatives and source data would repeat the recordings, and may be data sets of their own.
        for (
            string? bids = BidsRootOf(Path.GetDirectoryName(file)!);
            bids is not null && IsWithin(bids, root);
            bids = BidsRootOf(Path.GetDirectoryName(bids))
        )
        {
            if (!Path.GetRelativePath(bids, file).StartsWith("sub-", StringComparison.Ordinal))
            {
                return RecordingFormats.IsEegFormat(file)
                    ? FileRole.PassedOver("outside the subjects' folders of a BIDS data set")
                    : FileRole.Other;
            }
        }

        // A folder that the user named within a data set's derivatives or source data follows no rules of naming.
        bool isBids =
            BidsRootOf(Path.GetDirectoryName(file)!) is { } nearest
            && Path.GetRelativePath(nearest, file).StartsWith("sub-", StringComparison.Ordinal);
        if (isBids && BidsPath.Of(file) is null)
        {
            return RecordingFormats.IsEegFormat(file)
                ? FileRole.PassedOver("in a BIDS data set, but not named sub-…_eeg")
                : FileRole.Other;
        }

        return RecordingFormats.RoleOf(file, options);
    }

    private string? BidsRootOf(string? folder) =>
        folder is null ? null
        : _bidsRoots.TryGetValue(folder, out string? known) ? known
        : _bidsRoots[folder] = BidsPath.IsRoot(folder) ? folder : BidsRootOf(Path.GetDirectoryName(folder));

    /// <summary>
    /// What would put one recording into a corpus twice: an archive beside its unpacked files, or the second file of OpenBCI's
    /// GUI.
    /// </summary>
    private static IEnumerable<PassedOverFile> Copies(List<string> recordings)
    {
        var plain = recordings.Where(file => !Archives.IsInside(file)).ToLookup(file => Path.GetFileName(file));
        var openBci = recordings
            .Where(file => Path.GetFileName(file).StartsWith("OpenBCI-RAW-", StringComparison.Ordinal))
            .Select(Path.GetDirectoryName)
            .ToHashSet();
        static bool IsAsLong(string file, string member) =>
            Directory.Exists(file)
            || (
                InputFile.RealPath(file) is { } real
                && File.Exists(real)
                && new FileInfo(real).Length == Archives.Member(member)?.Bytes
            );
        foreach (string file in recordings)
        {
            string unpacked = InputFile.Unpacked(file);
            if (
                (unpacked != file && plain[Path.GetFileName(unpacked)].Contains(unpacked))
                || (Archives.IsInside(file) && plain[Path.GetFileName(file)].Any(other => IsAsLong(other, file)))
            )
            {
                yield return new(file, "it is there unpacked as well");
            }
            else if (
                Path.GetFileName(file).StartsWith("BrainFlow-RAW_", StringComparison.Ordinal)
                && openBci.Contains(Path.GetDirectoryName(file))
            )
            {
                yield return new(file, "it repeats the OpenBCI-RAW file beside it");
            }
        }
    }

    private static bool IsWithin(string path, string folder) =>
        path == folder
        || path.StartsWith(
            Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar,
            StringComparison.Ordinal
        );
}
