using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Prepares live samples, and cuts each window as soon as it is complete. One thread at a time.</summary>
internal sealed class LiveWindows
{
    // A long chunk is taken in parts, so that memory does not follow its size.
    private const int SamplesAtOnce = 4096;

    private readonly StreamPreprocessor _preprocessor;
    private readonly List<float>[] _prepared;
    private readonly double _strideSeconds;
    private readonly double _rate;
    private long _firstKept;
    private long _nextWindow;

    public LiveWindows(
        Recipe recipe,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double windowSeconds,
        double strideSeconds,
        ChannelSelection? channels
    )
    {
        if (recipe is not ({ Causal: true } or { HighPassHz: null, LowPassHz: null, NotchHz: null }))
        {
            throw new EegDataException(
                $"The model was trained with the recipe {recipe}, whose filters need samples from the future. Train it on data that were prepared with --causal (Recipe.Causal)."
            );
        }

        Check.That(strideSeconds >= 1e-4 && double.IsFinite(strideSeconds), "at least 0.0001", strideSeconds);
        (_rate, _strideSeconds, Length) = (
            recipe.SamplingRateHz,
            strideSeconds,
            (int)Math.Round(windowSeconds * recipe.SamplingRateHz)
        );
        _preprocessor = new(recipe with { Causal = true }, labels, samplingRateHz, channels ?? new());
        _prepared = [.. Channels.Kept.Select(_ => new List<float>())];
    }

    public ChannelReport Channels => _preprocessor.Channels;

    /// <summary>The prepared samples in a window.</summary>
    public int Length { get; }

    /// <summary>From a window's last sample to the sample that completes it.</summary>
    public double LatencySeconds => _preprocessor.LatencySeconds;

    public int HeldSamples => _preprocessor.HeldSamples + _prepared.Sum(channel => channel.Count);

    /// <summary>The start of the window that is being handed on, and otherwise of the first that is not complete.</summary>
    public double NextWindowSeconds => NextStart / _rate;

    private long NextStart => (long)Math.Round(_nextWindow * _strideSeconds * _rate);

    /// <summary>
    /// Hands on each window that the chunk completes, as [channel, sample] and whether each channel is sound, unless none is.
    /// </summary>
    public void Push(IReadOnlyList<float[]> microvolts, Action<float[], bool[]> take)
    {
        _preprocessor.CheckChunk(microvolts);
        foreach (var part in new SampleRange(0, microvolts[0].Length).Split(SamplesAtOnce))
        {
            float[][] prepared = _preprocessor.Push(
                [.. microvolts.Select(channel => (ReadOnlyMemory<float>)channel.AsMemory((int)part.Start, (int)part.Length))]
            );
            foreach (var (kept, added) in _prepared.Zip(prepared))
                kept.AddRange(added);
            for (; NextStart + Length <= _firstKept + _prepared[0].Count; _nextWindow++)
                Cut((int)(NextStart - _firstKept), take);

            int spent = (int)Math.Min(NextStart - _firstKept, _prepared[0].Count);
            foreach (var kept in _prepared)
                kept.RemoveRange(0, spent);
            _firstKept += spent;
        }
    }

    private void Cut(int offset, Action<float[], bool[]> take)
    {
        float[] samples = new float[_prepared.Length * Length];
        bool[] sound = new bool[_prepared.Length];
        foreach (var (channel, kept) in _prepared.Index())
        {
            kept.CopyTo(offset, samples, channel * Length, Length);
            sound[channel] = !samples.AsSpan(channel * Length, Length).Contains(float.NaN);
        }

        if (sound.Contains(true))
            take(samples, sound);
    }
}
