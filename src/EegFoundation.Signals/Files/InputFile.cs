namespace EegFoundation.Signals;

/// <summary>
/// The one place that opens a user's file. Links are followed, a .gz reads as what it holds, and a .zip is a folder, so that
/// <c>study.zip/a.edf</c> is a path.
/// </summary>
internal static class InputFile
{
    /// <summary>Part of every message about a file whose content is elsewhere.</summary>
    public const string NotFetchedWords = "has not been fetched";

    private const string Gzip = ".gz";

    // The stand-ins that git-annex and Git LFS leave where links are not used.
    private const int LongestPointer = 1024;
    private static readonly string[] Pointers = ["annex/objects/", "version https://git-lfs"];

    /// <summary>In lower case, and of what a .gz holds.</summary>
    public static string Extension(string path) => Path.GetExtension(Unpacked(path)).ToLowerInvariant();

    /// <summary>The name without its extension and any .gz.</summary>
    public static string Stem(string path) => Path.GetFileNameWithoutExtension(Unpacked(path));

    /// <summary>The path that a .gz or an .xdfz would have if it were unpacked; any other as it is.</summary>
    public static string Unpacked(string path) =>
        path.EndsWith(Gzip, StringComparison.OrdinalIgnoreCase) ? path[..^Gzip.Length]
        : path.EndsWith(".xdfz", StringComparison.OrdinalIgnoreCase) ? path[..^1]
        : path;

    /// <summary>A link whose content has not been fetched exists too, so that opening it can say so.</summary>
    public static bool Exists(string path) => File.Exists(path) || Archives.Member(path) is not null;

    /// <summary>The files directly in a folder, or in a folder of a .zip.</summary>
    public static IEnumerable<string> FilesIn(string folder) =>
        Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder)
            : Archives.FilesUnder(folder).Where(file => Path.GetDirectoryName(file) == folder);

    /// <summary>The content, as a stream that can seek.</summary>
    /// <exception cref="EegDataException">The file is absent, has not been fetched, or cannot be unpacked.</exception>
    public static Stream Open(string path, int bufferSize = 0) =>
        Unpacked(path) == path && !Archives.IsInside(path) ? OpenStored(path, bufferSize) : Archives.Open(path);

    /// <summary>Of the content. <see cref="FileInfo"/> would measure a link itself.</summary>
    public static long Length(string path)
    {
        using var file = Open(path);
        return file.Length;
    }

    /// <summary>The bytes on disk: of a .gz as it is, and of the .zip that a path leads into.</summary>
    public static FileStream OpenStored(string path, int bufferSize = 0)
    {
        path = Archives.ZipOf(path) ?? path;
        FileStream file;
        try
        {
            file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException && (IsDangling(path) || !File.Exists(path)))
        {
            throw Absent(path);
        }

        if (!IsPointer(file))
            return file;
        file.Dispose();
        throw NotFetched(path, "a pointer");
    }

    /// <summary>The size and the time of change of what <see cref="OpenStored"/> opens.</summary>
    public static (long Bytes, DateTime ModifiedUtc) Stored(string path)
    {
        using var file = OpenStored(path);
        return (file.Length, File.GetLastWriteTimeUtc(file.SafeFileHandle));
    }

    /// <summary>Whether it is a link that leads to nothing.</summary>
    public static bool IsDangling(string path) =>
        new FileInfo(path).LinkTarget is not null && (RealPath(path) is not { } target || !Path.Exists(target));

    public static EegDataException Absent(string path) =>
        !IsDangling(path) ? new($"{path} does not exist or is not a file. Check the path.")
        : RealPath(path) is null ? new($"{path} is a link in a loop of links. Point it at a file.")
        : NotFetched(path, "a link");

    /// <summary>
    /// The path without any link; null if its links form a loop. It is resolved step by step, because the ".." in a link counts
    /// from where the link really is.
    /// </summary>
    public static string? RealPath(string path)
    {
        var steps = new Stack<string>();
        string real = "";
        void Follow(string more)
        {
            string root = Path.GetPathRoot(more) ?? "";
            real = root.Length > 0 ? root : real;
            foreach (string step in Enumerable.Reverse(more[root.Length..].Split(Path.DirectorySeparatorChar, '/')))
                steps.Push(step);
        }

        Follow(Path.GetFullPath(path));
        for (int links = 0; steps.TryPop(out string? step);)
        {
            if (step is "" or "." or "..")
                real = step == ".." ? Path.GetDirectoryName(real) ?? real : real;
            else if (new FileInfo(Path.Join(real, step)).LinkTarget is not { } target)
                real = Path.Join(real, step);
            else if (++links > Limits.Nesting)
                return null;
            else
                Follow(target);
        }

        return real;
    }

    private static bool IsPointer(FileStream file)
    {
        if (!file.CanSeek || file.Length > LongestPointer)
            return false;
        Span<byte> start = stackalloc byte[64];
        string text = TextFile.Decode(start[..RandomAccess.Read(file.SafeFileHandle, start, 0)]);
        text = text.Replace(".git/", "").TrimStart('.', '/');
        return Pointers.Any(pointer => text.StartsWith(pointer, StringComparison.Ordinal));
    }

    private static EegDataException NotFetched(string path, string standIn) =>
        new($"{path} is {standIn} to content that {NotFetchedWords}. Fetch it with datalad get, git annex get or git lfs pull.");
}
