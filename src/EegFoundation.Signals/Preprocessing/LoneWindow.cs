using System.Numerics.Tensors;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>
/// Applies a recipe to a window of which nothing before or after is known. A high-pass filter is longer than such a window and
/// would distort it, so slow waves are removed within it instead.
/// </summary>
internal static class LoneWindow
{
    private static readonly SmallCache<(int Length, int Order), float[]> Shapes = new();

    /// <summary>From [channel, sample] in µV to the same in the recipe's rate, reference and unit.</summary>
    public static float[] Prepare(float[] microvolts, Montage montage, double samplingRateHz, Recipe recipe)
    {
        int given = microvolts.Length / montage.Count,
            length = Math.Max(1, (int)Math.Round(given * recipe.SamplingRateHz / samplingRateHz));
        bool filters = length != given || recipe.LowPassHz is not null || recipe.NotchHz is not null;
        float[] rows = filters ? Filter(microvolts, given, length, samplingRateHz, recipe) : [.. microvolts];
        for (int channel = 0; channel < montage.Count && recipe.HighPassHz is { } edge; channel++)
            RemoveSlowWaves(rows.AsSpan(channel * length, length), edge / recipe.SamplingRateHz);
        if (recipe.Referencing == Referencing.Average && montage.Count(channel => channel.Reference is null) > 1)
            SubtractAverage(rows, montage);
        TensorPrimitives.Multiply(rows, (float)(1 / recipe.MicrovoltsPerUnit), rows);
        return rows;
    }

    /// <summary>Subtracts the straight line that fits best.</summary>
    public static void Detrend(Span<float> values)
    {
        TensorPrimitives.Subtract(values, TensorPrimitives.Sum<float>(values) / values.Length, values);
        Remove(values, order: 0, share: 1);
    }

    /// <summary>In place, on [channel, anything linear in the signal]. Bipolar channels neither count nor change.</summary>
    public static void SubtractAverage(float[] rows, Montage montage)
    {
        int length = rows.Length / montage.Count;
        int[] referential = [.. Enumerable.Range(0, montage.Count).Where(channel => montage[channel].Reference is null)];
        float[] mean = new float[length];
        foreach (int channel in referential)
            TensorPrimitives.MultiplyAdd(rows.AsSpan(channel * length, length), 1f / referential.Length, mean, mean);
        foreach (int channel in referential)
            TensorPrimitives.Subtract(rows.AsSpan(channel * length, length), mean, rows.AsSpan(channel * length, length));
    }

    /// <summary>The cosines of the window get the filter's gains, which rise from 0 to the edge along half a cosine.</summary>
    public static void RemoveSlowWaves(Span<float> values, double edgeCyclesPerSample)
    {
        Detrend(values);
        double orders = 2 * values.Length * edgeCyclesPerSample;
        for (int order = 1; order < orders; order++)
            Remove(values, order, (float)(0.5 + 0.5 * Math.Cos(Math.PI * order / orders)));
    }

    private static float[] Filter(float[] microvolts, int given, int length, double samplingRateHz, Recipe recipe)
    {
        float[][] channels = [.. microvolts.Chunk(given)];
        float[] rows = new float[channels.Length * length];
        using var reader = new MemorySampleReader(channels);
        var filter = FirFilter.For(recipe with { HighPassHz = null, Causal = false });
        foreach (var (index, samples) in channels.Index())
        {
            var row = rows.AsSpan(index * length, length);
            float mean = TensorPrimitives.Sum<float>(samples) / given;
            new ChannelPipeline(
                reader,
                index,
                new(0, given),
                length,
                mean,
                SampleRanges.None,
                Resampler.For(samplingRateHz, recipe),
                filter
            ).Compute(reader, new(0, length), row);
            TensorPrimitives.Add(row, mean, row);
        }

        return rows;
    }

    /// <summary>Takes away a share of the projection on a ramp, for the order 0, or on a cosine of so many half-waves.</summary>
    private static void Remove(Span<float> values, int order, float share)
    {
        int length = values.Length;
        float[] shape = Shapes.Get(
            (length, order),
            () =>
            {
                double[] raw =
                [
                    .. Enumerable
                        .Range(0, length)
                        .Select(i => order == 0 ? i - (length - 1) / 2.0 : Math.Cos(Math.PI * order * (i + 0.5) / length)),
                ];
                double norm = Math.Max(1e-9, TensorPrimitives.Norm<double>(raw));
                return Array.ConvertAll(raw, value => (float)(value / norm));
            }
        );
        TensorPrimitives.MultiplyAdd(shape, -share * TensorPrimitives.Dot<float>(values, shape), values, values);
    }
}
