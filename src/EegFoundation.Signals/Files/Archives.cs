using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace EegFoundation.Signals;

/// <summary>
/// Unpacks .gz files and the members of .zip files into memory, within <see cref="Limits.DecompressionBudget"/>.
/// </summary>
internal static class Archives
{
    private const string Zip = ".zip";

    // A stated size is believed up to this many times the file's.
    private const int MostToReserve = 20;

    private static readonly SmallCache<(string Path, (long, DateTime) Version), Dictionary<string, Entry>> Listings = new();

    // Held weakly and unpacked again when needed, so that a thousand open recordings do not fill the memory.
    private static readonly SmallCache<(string Path, (long, DateTime) Version), WeakReference<byte[]?>> Contents = new();

    public static bool IsZip(string path) => path.EndsWith(Zip, StringComparison.OrdinalIgnoreCase) && File.Exists(path);

    public static bool IsInside(string path) => ZipOf(path) is { } zip && zip.Length < Path.GetFullPath(path).Length;

    /// <summary>The full path of the .zip that a path is or leads into, or null.</summary>
    public static string? ZipOf(string path)
    {
        string? above = path.Contains(Zip, StringComparison.OrdinalIgnoreCase) ? Path.GetFullPath(path) : null;
        while (above is not null && !IsZip(above))
            above = Path.GetDirectoryName(above);
        return above;
    }

    public static Entry? Member(string path) =>
        IsInside(path) ? Listing(ZipOf(path)!).GetValueOrDefault(Path.GetFullPath(path)) : null;

    /// <summary>The members at any depth below a .zip or a folder in one.</summary>
    public static IEnumerable<string> FilesUnder(string folder)
    {
        string prefix = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)) + Path.DirectorySeparatorChar;
        return ZipOf(folder) is { } zip ? Listing(zip).Keys.Where(file => file.StartsWith(prefix, StringComparison.Ordinal)) : [];
    }

    public static MemoryStream Open(string path)
    {
        var held = Contents.Get((Path.GetFullPath(path), InputFile.Stored(path)), () => new(null));
        lock (held)
        {
            if (!held.TryGetTarget(out byte[]? bytes))
                held.SetTarget(bytes = Guard(path, () => Unpack(path)));
            return new(bytes, writable: false);
        }
    }

    private static Dictionary<string, Entry> Listing(string zip) =>
        Listings.Get(
            (zip, InputFile.Stored(zip)),
            () =>
                Guard(
                    zip,
                    () =>
                    {
                        using var archive = new ZipArchive(InputFile.OpenStored(zip, 1 << 12));
                        var members = new Dictionary<string, Entry>();
                        foreach (var (index, entry) in archive.Entries.Index())
                        {
                            // Hidden files go, as they do in folders, and with them any name that climbs out of the archive.
                            string[] steps = entry.FullName.Split('/', '\\');
                            if (
                                steps[^1].Length > 0
                                && !steps.Any(step => step is ['.', _, ..] or "__MACOSX" || step.Contains('\0'))
                            )
                            {
                                members[Path.GetFullPath(Path.Join([zip, .. steps]))] = new(index, entry.Length);
                            }
                        }

                        return members;
                    }
                )
        );

    private static byte[] Unpack(string path)
    {
        bool isGzip = InputFile.Unpacked(path) != path;
        using var file = InputFile.OpenStored(path, 1 << 16);
        if (!IsInside(path))
            return Gunzip(path, file);

        using var archive = new ZipArchive(file);
        var entry = archive.Entries[(Member(path) ?? throw InputFile.Absent(path)).Index];
        if (entry.IsEncrypted)
            throw new EegDataException($"{path} is encrypted. Unpack it first.");
        using var packed = entry.Open();
        byte[] bytes = ReadAll(path, packed, entry.Length);
        return Crc32.HashToUInt32(bytes) != entry.Crc32 ? throw new InvalidDataException("it fails its checksum")
            : isGzip ? Gunzip(path, new MemoryStream(bytes))
            : bytes;
    }

    /// <summary>
    /// A stream that is cut short ends without an error, but then its last bytes do not give a size that it has.
    /// </summary>
    private static byte[] Gunzip(string path, Stream packed)
    {
        Span<byte> end = stackalloc byte[sizeof(uint)];
        packed.Position = Math.Max(0, packed.Length - end.Length);
        packed.ReadExactly(end);
        packed.Position = 0;
        uint size = BinaryPrimitives.ReadUInt32LittleEndian(end);
        using var plain = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
        return ReadAll(path, plain, size) is var bytes && size <= bytes.Length ? bytes : throw new EndOfStreamException();
    }

    private static byte[] ReadAll(string path, Stream plain, long expected)
    {
        long budget = Limits.DecompressionBudget(path);
        using var all = new MemoryStream(
            expected >= 0 && expected <= Math.Min(budget, MostToReserve * InputFile.Stored(path).Bytes) ? (int)expected : 0
        );
        using var block = new Pooled<byte>(1 << 16);
        for (int read; (read = plain.Read(block.Span)) > 0; all.Write(block.Span[..read]))
        {
            if (all.Length + read > budget)
                throw new EegDataException($"{path} unpacks to over {budget} bytes, the limit for its size. Unpack it first.");
        }

        return all.Length == all.Capacity ? all.GetBuffer() : all.ToArray();
    }

    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            string cause = error is EndOfStreamException ? "it is cut short" : error.Message.TrimEnd('.');
            throw Limits.Damaged(path, $"it cannot be unpacked ({cause})");
        }
    }

    /// <summary>A member's place in its .zip, and its size when unpacked.</summary>
    internal sealed record Entry(int Index, long Bytes);
}
