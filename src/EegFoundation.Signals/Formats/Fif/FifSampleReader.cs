using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Fif;

/// <summary>A run of interleaved samples in one of a recording's files. Without a file, it is a pause that reads as zeros.</summary>
internal readonly record struct FifBuffer(string? File, long FirstByte, SampleType Type, long FirstSample, long SampleCount);

internal sealed class FifSampleReader(FifBuffer[] buffers, long[] firstSamples, double[] gains) : ISampleReader
{
    private readonly Dictionary<string, FileWindow> _files = [];

    public void Read(int signal, long start, Span<float> destination)
    {
        if (destination.IsEmpty)
            return;
        int last = IndexOf(start + destination.Length - 1);
        for (int index = IndexOf(start); index <= last; index++)
        {
            var buffer = buffers[index];
            int count = (int)Math.Min(buffer.FirstSample + buffer.SampleCount - start, destination.Length);
            if (buffer.File is null)
            {
                destination[..count].Clear();
            }
            else
            {
                // Reading on to the last buffer that is wanted keeps the whole stretch for the next signal.
                var coding = new SampleCoding(buffer.Type, gains[signal], BigEndian: true);
                int frame = gains.Length * coding.Bytes;
                long from = buffer.FirstByte + (start - buffer.FirstSample) * frame,
                    to = from + (long)count * frame;
                long wanted = buffers[last].File == buffer.File ? EndOf(buffers[last], start + destination.Length) : to;
                var file = _files.TryGetValue(buffer.File, out var open) ? open : _files[buffer.File] = new(buffer.File);
                coding.Decode(
                    file.Read(from, wanted - from <= FileWindow.MostBytes ? wanted : to)[(signal * coding.Bytes)..],
                    frame,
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

    private long EndOf(FifBuffer buffer, long endSample) =>
        buffer.FirstByte + (endSample - buffer.FirstSample) * gains.Length * new SampleCoding(buffer.Type).Bytes;

    private int IndexOf(long sample) => Array.BinarySearch(firstSamples, sample) is var index && index >= 0 ? index : ~index - 1;
}
