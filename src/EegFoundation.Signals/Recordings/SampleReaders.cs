namespace EegFoundation.Signals.Recordings;

internal sealed class MemorySampleReader(float[][] samples) : ISampleReader
{
    /// <summary>
    /// For formats that can only be parsed whole. The samples are held weakly and parsed again when needed, so that a
    /// thousand open recordings do not fill the memory.
    /// </summary>
    public static Func<ISampleReader> Reloading(string path, float[][] samples, Func<float[][]> reload)
    {
        var held = new WeakReference<float[][]>(samples);
        int[] lengths = [.. samples.Select(signal => signal.Length)];
        return () =>
        {
            lock (held)
            {
                if (!held.TryGetTarget(out float[][]? loaded))
                    held.SetTarget(loaded = reload());
                return loaded.Select(signal => signal.Length).SequenceEqual(lengths)
                    ? new MemorySampleReader(loaded)
                    : throw Limits.Damaged(path, $"it has changed since it was opened");
            }
        };
    }

    public void Read(int signal, long start, Span<float> destination) =>
        samples[signal].AsSpan((int)start, destination.Length).CopyTo(destination);

    public void Dispose() { }
}

internal sealed class ScaledSampleReader(ISampleReader inner, IReadOnlyList<double> factors) : ISampleReader
{
    public void Read(int signal, long start, Span<float> destination)
    {
        inner.Read(signal, start, destination);
        double factor = factors[signal];
        if (factor == 1)
            return;
        foreach (ref float value in destination)
            value = (float)(value * factor);
    }

    public void Dispose() => inner.Dispose();
}
