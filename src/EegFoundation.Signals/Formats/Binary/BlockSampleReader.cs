using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Binary;

/// <summary>A stretch of all channels in one of a recording's files. Without a file, it is a pause that reads as zeros.</summary>
internal readonly record struct SampleBlock(string? File, long FirstByte, SampleType Type, long SampleCount);

/// <summary>Samples that lie in blocks at places of their own, as in FIF and EGI's formats.</summary>
internal sealed class BlockSampleReader(BlockSampleReader.Layout layout) : ISampleReader
{
    // Reading whole blocks of one channel after the other serves the next channel too, but must not cost much for a few samples.
    private const int MostSpareBytes = 16 << 20;

    private readonly Dictionary<string, FileWindow> _files = [];

    /// <param name="blocks">In the order of time.</param>
    /// <param name="gains">One for each channel.</param>
    /// <param name="interleaved">
    /// Whether a block has all channels of one sample and then of the next, and not one channel after the other.
    /// </param>
    /// <param name="bigEndian">The order of each number's bytes.</param>
    public static Func<ISampleReader> For(IEnumerable<SampleBlock> blocks, double[] gains, bool interleaved, bool bigEndian)
    {
        SampleBlock[] all = [.. blocks];
        long end = 0;
        var layout = new Layout(
            all,
            [.. all.Select(block => (end += block.SampleCount) - block.SampleCount)],
            gains,
            interleaved,
            bigEndian
        );
        return () => new BlockSampleReader(layout);
    }

    public void Read(int signal, long start, Span<float> destination)
    {
        if (destination.IsEmpty)
            return;
        long end = start + destination.Length;
        int last = IndexOf(end - 1);
        for (int index = IndexOf(start); index <= last; index++)
        {
            var block = layout.Blocks[index];
            int count = (int)Math.Min(layout.Starts[index] + block.SampleCount - start, destination.Length);
            if (block.File is null)
            {
                destination[..count].Clear();
            }
            else
            {
                var coding = new SampleCoding(block.Type, layout.Gains[signal], BigEndian: layout.BigEndian);
                long from = ByteOf(index, signal, start),
                    to = ByteOf(index, signal, start + count - 1) + coding.Bytes;

                // Reading on to the last block that is wanted keeps the whole stretch for the next signal.
                long first = ByteOf(index, 0, start),
                    beyond = layout.Blocks[last].File == block.File
                        ? ByteOf(last, layout.Gains.Length - 1, end - 1) + coding.Bytes
                        : to;
                if (
                    beyond < to
                    || beyond - first
                        > (
                            layout.Interleaved ? FileWindow.MostBytes
                            : count > 1 ? MostSpareBytes
                            : 0
                        )
                )
                {
                    (first, beyond) = (from, to);
                }

                var file = _files.TryGetValue(block.File, out var open) ? open : _files[block.File] = new(block.File);
                coding.Decode(
                    file.Read(first, beyond)[(int)(from - first)..],
                    layout.Interleaved ? layout.Gains.Length * coding.Bytes : coding.Bytes,
                    destination[..count]
                );
            }

            destination = destination[count..];
            start += count;
        }
    }

    public void Dispose()
    {
        foreach (var file in _files.Values)
            file.Dispose();
    }

    private long ByteOf(int index, int signal, long sample)
    {
        var (block, within) = (layout.Blocks[index], sample - layout.Starts[index]);
        long values = layout.Interleaved ? within * layout.Gains.Length + signal : signal * block.SampleCount + within;
        return block.FirstByte + values * new SampleCoding(block.Type).Bytes;
    }

    private int IndexOf(long sample) => Array.BinarySearch(layout.Starts, sample) is var index && index >= 0 ? index : ~index - 1;

    internal sealed record Layout(SampleBlock[] Blocks, long[] Starts, double[] Gains, bool Interleaved, bool BigEndian);
}
