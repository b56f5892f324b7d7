using System.Buffers.Binary;
using System.Text.Json;
using EegFoundation.Signals.Formats.Binary;

namespace EegFoundation.Signals.Formats.Fif;

/// <summary>A tag's kind, data type and place, and the innermost block that it lies in.</summary>
internal readonly record struct FifTag(int Block, int Kind, int Type, long Start, int Size);

/// <summary>An open FIF file as a list of its tags. All numbers are big-endian.</summary>
internal sealed class FifFile : IDisposable
{
    public const int Int32Type = 3;

    private const int FileId = 100,
        BlockStart = 104,
        BlockEnd = 105;
    private const int TagBytes = 16;

    private readonly FileWindow _file;
    private readonly List<FifTag> _tags = [];

    public FifFile(string path)
    {
        (Path, _file) = (path, new(path));
        try
        {
            Walk();
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public IReadOnlyList<FifTag> Tags => _tags;

    /// <summary>Whether the file ends within a tag or an open block.</summary>
    public bool IsCutShort { get; private set; }

    public static SampleType? TypeOf(FifTag tag) =>
        tag.Type switch
        {
            2 or 16 => SampleType.Int16,
            Int32Type => SampleType.Int32,
            4 => SampleType.Float32,
            5 => SampleType.Float64,
            _ => null,
        };

    public IEnumerable<FifTag> All(int block, int kind) => _tags.Where(tag => tag.Block == block && tag.Kind == kind);

    public byte[] Bytes(FifTag tag) => _file.Read(tag.Start, tag.Start + tag.Size).ToArray();

    /// <summary>The numbers of the first such tag; none if there is none.</summary>
    public double[] Numbers(int block, int kind) => All(block, kind).Select(Numbers).FirstOrDefault() ?? [];

    public double[] Numbers(FifTag tag) =>
        TypeOf(tag) is { } type && new SampleCoding(type, BigEndian: true) is var coding
            ?
            [
                .. Bytes(tag)
                    .Chunk(coding.Bytes)
                    .Where(bytes => bytes.Length == coding.Bytes)
                    .Select(bytes => coding.Stored(bytes)),
            ]
            : [];

    /// <summary>A list that is separated by colons.</summary>
    public string[] Names(int block, int kind) =>
        [.. (Text(block, kind)?.Split(':') ?? []).Select(name => name.Replace("{COLON}", ":"))];

    public string? Text(int block, int kind) => All(block, kind).Select(tag => TextFile.Decode(Bytes(tag))).FirstOrDefault();

    /// <summary>What MNE adds as JSON; null if it is absent or of another shape.</summary>
    public T? Json<T>(int block, int kind)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(Text(block, kind) ?? "null");
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Dispose() => _file.Dispose();

    private void Walk()
    {
        int Int(long at) => BinaryPrimitives.ReadInt32BigEndian(_file.Read(at, at + 4, margin: 32));
        long length = _file.Length;
        if (length < TagBytes || Int(0) != FileId)
            throw Limits.Damaged(Path, $"it does not begin like a FIF file");

        var blocks = new Stack<int>();
        for (long at = 0; at + TagBytes <= length;)
        {
            var tag = new FifTag(blocks.TryPeek(out int block) ? block : 0, Int(at), Int(at + 4), at + TagBytes, Int(at + 8));
            int next = Int(at + 12);
            if (tag.Size < 0 || (next > 0 && next < tag.Start + tag.Size))
                throw Limits.Damaged(Path, $"the tag at byte {at} has the size {tag.Size} and points to byte {next}");
            if (tag.Start + tag.Size > length)
                break;

            if (tag is { Kind: BlockStart, Size: 4 })
                blocks.Push(Int(tag.Start));
            else if (tag.Kind == BlockEnd)
                blocks.TryPop(out _);
            else
                _tags.Add(tag);
            if (blocks.Count > Limits.Nesting)
                throw Limits.Damaged(Path, $"its blocks are nested over {Limits.Nesting} deep");
            if (next < 0)
                break;
            at = next > 0 ? next : tag.Start + tag.Size;
        }

        IsCutShort = blocks.Count > 0;
    }
}
