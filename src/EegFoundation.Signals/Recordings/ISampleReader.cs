using System.Buffers;

namespace EegFoundation.Signals.Recordings;

/// <summary>An open recording. One thread at a time; reading all signals over one stretch before the next is fastest.</summary>
internal interface ISampleReader : IDisposable
{
    void Read(int signal, long start, Span<float> destination);

    /// <summary>
    /// Goes through stretches of several signals together, one slice of time after the other, so that the file is read once.
    /// <paramref name="take"/> gets the samples and their stretch's place in the list.
    /// </summary>
    void ReadInSlices(IReadOnlyList<(int Signal, long Start, long Count)> stretches, ReadOnlySpanAction<float, int> take)
    {
        const int SamplesPerSlice = 1 << 20;
        if (stretches.Count == 0)
            return;

        // A few signals of many still pass over the bytes of all.
        long slices =
            Math.Max(stretches.Sum(stretch => stretch.Count), 32 * stretches.Max(stretch => stretch.Count)) / SamplesPerSlice + 1;
        float[] buffer = new float[stretches.Max(stretch => stretch.Count) / slices + 1];
        for (long slice = 0; slice < slices; slice++)
        {
            foreach (var (place, (signal, start, count)) in stretches.Index())
            {
                long from = count * slice / slices,
                    to = count * (slice + 1) / slices;
                var samples = buffer.AsSpan(0, (int)(to - from));
                Read(signal, start + from, samples);
                take(samples, place);
            }
        }
    }
}
