namespace EegFoundation.Signals.Preprocessing;

/// <summary>Reads a long stretch of a prepared recording on all cores, each with its own reader and its own blocks.</summary>
internal static class FrameBlocks
{
    /// <summary>Every block but a stretch's last is a multiple of this long.</summary>
    public const int Granule = 256;

    private const int ValuesPerBlock = 1 << 18;

    // The filters' margins are computed anew for each block.
    private const int FewestSamples = 4096;

    public static int SamplesFor(int channels) => Math.Max(FewestSamples, ValuesPerBlock / channels / Granule * Granule);

    /// <summary><paramref name="take"/> gets each block's first sample and its frames, in any order and on any thread.</summary>
    public static void Read(
        PreparedRecording recording,
        SampleRange stretch,
        Action<long, Memory<float>> take,
        CancellationToken cancellation = default
    )
    {
        int channels = recording.Montage.Count,
            samples = SamplesFor(channels);
        long blocks = (stretch.Length + samples - 1) / samples,
            taken = 0;
        Workers.Run(
            (int)Math.Min(blocks, Threads.Count),
            _ =>
            {
                using var reader = recording.OpenReader();
                using var buffer = new Pooled<float>((int)Math.Min(samples, stretch.Length) * channels);
                try
                {
                    for (long block; (block = Interlocked.Increment(ref taken) - 1) < blocks;)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        long start = stretch.Start + block * samples;
                        var frames = buffer.Memory[..((int)Math.Min(samples, stretch.End - start) * channels)];
                        reader.Read(start, frames.Span);
                        take(start, frames);
                    }
                }
                finally
                {
                    // After an error the other workers stop too.
                    Interlocked.Exchange(ref taken, blocks);
                }
            },
            cancellation
        );
    }
}
