using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>
/// Applies a causal recipe to samples as they arrive. The result does not depend on how they are cut into chunks, and for a signal
/// without faults it is that of <see cref="Recipe.Apply"/>. One thread at a time.
/// </summary>
internal sealed class StreamPreprocessor
{
    private readonly Recipe _recipe;
    private readonly Resampler _resampler;
    private readonly ChannelStream[] _streams;
    private readonly int _labels;
    private long _received;
    private long _produced;

    public StreamPreprocessor(Recipe recipe, IReadOnlyList<string> labels, double samplingRateHz, ChannelSelection selection)
    {
        recipe.Validate();
        Check.Positive(samplingRateHz);
        Check.That(recipe.Causal, "causal", recipe, "The recipe of a stream");
        (_recipe, _labels, Channels) = (recipe, labels.Count, selection.Apply(labels, "The stream"));
        _resampler = Resampler.For(samplingRateHz, recipe);
        var filter = FirFilter.For(recipe);
        _streams =
        [
            .. Channels.Kept.Select(_ => new ChannelStream(
                _resampler,
                filter,
                (int)Math.Ceiling(FaultScanner.FlatSeconds * samplingRateHz)
            )),
        ];
        LatencySeconds = _resampler.LookAhead / samplingRateHz;
    }

    public ChannelReport Channels { get; }

    /// <summary>How long the resampler waits for later samples.</summary>
    public double LatencySeconds { get; }

    public int HeldSamples => _streams.Sum(stream => stream.HeldSamples);

    public void CheckChunk(IReadOnlyList<float[]> microvolts)
    {
        Check.That(
            microvolts.Count == _labels,
            $"{_labels}, one for each label",
            microvolts.Count,
            "The number of channels in a chunk"
        );
        foreach (float[] channel in microvolts)
        {
            Check.That(
                channel.Length == microvolts[0].Length,
                $"{microvolts[0].Length}, like the first's",
                channel.Length,
                "Each channel's length in a chunk"
            );
        }
    }

    /// <summary>The samples that a chunk completes, in the recipe's unit: one array for each kept channel, with NaN where it is faulty.</summary>
    /// <param name="microvolts">One array for each label, all of the same length.</param>
    public float[][] Push(IReadOnlyList<ReadOnlyMemory<float>> microvolts)
    {
        foreach (var (kept, stream) in Channels.Kept.Zip(_streams))
            stream.Add(microvolts[kept.Index].Span);

        var outputs = new SampleRange(_produced, _resampler.OutputsFrom(_received += microvolts[0].Length));
        _produced = outputs.End;
        float[][] rows = [.. _streams.Select(stream => outputs.Length == 0 ? [] : Take(stream, outputs))];
        if (_recipe.Referencing == Referencing.Average)
            SubtractAverage([.. rows.Where((_, channel) => Channels.Montage[channel].Reference is null)]);
        foreach (float[] row in rows)
            System.Numerics.Tensors.TensorPrimitives.Multiply(row, (float)(1 / _recipe.MicrovoltsPerUnit), row);
        return rows;
    }

    private static void SubtractAverage(float[][] rows)
    {
        for (int i = 0; i < rows.FirstOrDefault()?.Length; i++)
        {
            var (sum, sound) = (0f, 0);
            foreach (float[] row in rows)
                (sum, sound) = float.IsNaN(row[i]) ? (sum, sound) : (sum + row[i], sound + 1);
            foreach (float[] row in rows)
                row[i] -= sound > 1 ? sum / sound : 0;
        }
    }

    private float[] Take(ChannelStream stream, SampleRange outputs)
    {
        var (samples, sound) = stream.Take(outputs);
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] =
                !sound[i] ? float.NaN
                : _recipe.HighPassHz is null ? samples[i] + stream.Offset
                : samples[i];
        }

        return samples;
    }
}
