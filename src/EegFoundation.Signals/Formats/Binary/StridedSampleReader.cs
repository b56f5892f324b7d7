using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Binary;

/// <summary>
/// Where a signal lies in a file: runs of samples, one every so many bytes. That describes data records (EDF, GDF),
/// interleaved channels (runs of one sample) and channels one after the other (a single run).
/// </summary>
internal readonly record struct StoredSignal(SampleCoding Coding, long FirstByte, long SamplesPerRun, long RunStride)
{
    public static StoredSignal Interleaved(SampleCoding coding, long dataStart, int channel, int channels) =>
        new(coding, dataStart + (long)channel * coding.Bytes, 1, (long)channels * coding.Bytes);

    public static StoredSignal Consecutive(SampleCoding coding, long dataStart, int channel, long samples) =>
        new(coding, dataStart + channel * samples * coding.Bytes, samples, 0);

    public long ByteOf(long sample) => FirstByte + sample / SamplesPerRun * RunStride + sample % SamplesPerRun * Coding.Bytes;
}

internal sealed class StridedSampleReader(string path, StoredSignal[] signals) : ISampleReader
{
    private const int LongestMargin = 4 << 20;

    private readonly FileWindow _file = new(path);

    public static Func<ISampleReader> For(string path, IEnumerable<StoredSignal> signals)
    {
        var (fullPath, all) = (Path.GetFullPath(path), signals.ToArray());
        return () => new StridedSampleReader(fullPath, all);
    }

    public void Read(int signal, long start, Span<float> destination)
    {
        var stored = signals[signal];
        int size = stored.Coding.Bytes;
        while (!destination.IsEmpty)
        {
            int count = destination.Length;
            while (stored.ByteOf(start + count - 1) - stored.ByteOf(start) > FileWindow.MostBytes)
                count /= 2;

            // A margin of one record takes in the other signals of the same stretch.
            long first = stored.ByteOf(start);
            var bytes = _file.Read(
                first,
                stored.ByteOf(start + count - 1) + size,
                stored.RunStride <= LongestMargin ? stored.RunStride : 0
            );
            if (stored.SamplesPerRun == 1)
            {
                stored.Coding.Decode(bytes, (int)stored.RunStride, destination[..count]);
            }
            else
            {
                for (int done = 0, run; done < count; done += run)
                {
                    run = (int)Math.Min(stored.SamplesPerRun - (start + done) % stored.SamplesPerRun, count - done);
                    stored.Coding.Decode(bytes[(int)(stored.ByteOf(start + done) - first)..], size, destination.Slice(done, run));
                }
            }

            destination = destination[count..];
            start += count;
        }
    }

    public void Dispose() => _file.Dispose();
}
