using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Views;

/// <summary>A window less its mean, low-passed and sampled at a few times, all as one matrix product.</summary>
internal sealed class Waveform(double longestSeconds, int mostPoints)
{
    /// <summary>Evoked responses lie below 16 Hz.</summary>
    private const int MostPointsPerSecond = 32;

    private readonly SmallCache<(int Length, double Rate), float[]> _kernels = new();

    /// <summary>The first second, where evoked responses lie.</summary>
    public static Waveform Early { get; } = new(1, 32);

    /// <summary>The whole window, for slow and late waves.</summary>
    public static Waveform Slow { get; } = new(double.PositiveInfinity, 24);

    /// <summary>After the window's start.</summary>
    public double[] Times(double windowSeconds)
    {
        double seconds = Math.Min(windowSeconds, longestSeconds);
        int points = Math.Clamp((int)Math.Round(seconds * MostPointsPerSecond), 1, mostPoints);
        return [.. Enumerable.Range(0, points).Select(point => (point + 0.5) * seconds / points)];
    }

    /// <summary>[channel, time].</summary>
    public float[] Of(Trial trial)
    {
        int length = trial.SampleCount;
        float[] kernel = _kernels.Get((length, trial.SamplingRateHz), () => Kernel(length, trial.SamplingRateHz));
        using var centred = new Pooled<float>(trial.Microvolts.Length);
        for (int channel = 0; channel < trial.Montage.Count; channel++)
        {
            var samples = trial.Channel(channel);
            TensorPrimitives.Subtract(
                samples,
                TensorPrimitives.Sum(samples) / length,
                centred.Span.Slice(channel * length, length)
            );
        }

        return Rows.Times(centred.Span, kernel, kernel.Length / length);
    }

    /// <summary>[sample, time]: a sinc under a Gaussian around each time, whose part within the window sums to 1.</summary>
    private float[] Kernel(int length, double rate)
    {
        double[] times = Times(length / rate);
        var kernel = Matrix<double>.Build.Dense(
            length,
            times.Length,
            (sample, point) =>
            {
                double steps = ((sample + 0.5) / rate - times[point]) / (2 * times[0]);
                return Math.Abs(steps) > 10 ? 0 : Trig.Sinc(0.94 * steps) * Math.Exp(-steps * steps / 6);
            }
        );
        var sums = kernel.ColumnSums();
        return kernel.MapIndexed((_, point, weight) => weight / sums[point]).ToRows();
    }
}
