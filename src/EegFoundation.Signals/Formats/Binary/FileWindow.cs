using System.Buffers;

namespace EegFoundation.Signals.Formats.Binary;

/// <summary>An open file that keeps the bytes it last read, since a recording's next signal usually lies in the same ones.</summary>
internal sealed class FileWindow(string path) : IDisposable
{
    /// <summary>The most that readers ask for at once.</summary>
    public const int MostBytes = 128 << 20;

    private readonly Stream _file = InputFile.Open(path);
    private byte[] _bytes = [];
    private long _start;
    private int _count;

    public long Length => _file.Length;

    /// <summary>The bytes from one offset to another, valid until the next call. On a miss, a margin on both sides is read too.</summary>
    public ReadOnlySpan<byte> Read(long start, long end, long margin = 0)
    {
        if (start < _start || end > _start + _count)
        {
            long length = _file.Length;
            if (start < 0 || end < start || end > length)
                throw Limits.Damaged(path, $"it has {length} bytes, but its header points to byte {end}");
            if (end - start + 2 * margin > int.MaxValue / 2)
                throw Limits.Damaged(path, $"a single field of {end - start} bytes is too large");
            (_start, _count) = (Math.Max(0, start - margin), 0);
            int count = (int)(Math.Min(length, end + margin) - _start);
            if (count > _bytes.Length)
                Reserve(count);
            _file.Position = _start;
            _file.ReadExactly(_bytes, 0, count);
            _count = count;
        }

        return _bytes.AsSpan((int)(start - _start), (int)(end - start));
    }

    public void Dispose()
    {
        _file.Dispose();
        Reserve(0);
    }

    private void Reserve(int bytes)
    {
        ArrayPool<byte>.Shared.Return(_bytes);
        _bytes = ArrayPool<byte>.Shared.Rent(bytes);
    }
}
