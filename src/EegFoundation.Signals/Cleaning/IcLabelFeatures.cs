using System.Numerics.Tensors;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Cleaning;

/// <summary>What the ICLabel network sees of one component, as mne-icalabel computes it. Each feature includes the factor 0.99.</summary>
public sealed class IcLabelFeatures
{
    internal const int MapSize = 32;
    internal const int CurveLength = 100;
    private const double Peak = 0.99;

    private IcLabelFeatures(float[] scalpMap, float[] spectrum, float[] autocorrelation) =>
        (ScalpMap, Spectrum, Autocorrelation) = (scalpMap, spectrum, autocorrelation);

    /// <summary>32 rows from back to front, each of 32 columns from left to right.</summary>
    public IReadOnlyList<float> ScalpMap { get; }

    /// <summary>Median log power from 1 to 100 Hz. Above half the sampling rate the last value repeats.</summary>
    public IReadOnlyList<float> Spectrum { get; }

    /// <summary>At lags from 10 to 1,000 ms.</summary>
    public IReadOnlyList<float> Autocorrelation { get; }

    /// <summary>The features of each component. The signals should have an average reference, and must last over a second.</summary>
    public static IReadOnlyList<IcLabelFeatures> Of(IndependentComponents components)
    {
        int rate = (int)Math.Round(components.SamplingRateHz),
            samples = components.Activations[0].Length;
        Check.That(rate >= 2 && samples > rate, $"more than the {rate} of a second", samples, "The number of samples");
        var interpolation = MapInterpolation(components.Montage);
        var periodogram = new Periodogram(Periodogram.Hamming(rate));
        return
        [
            .. components.ScalpMaps.Zip(components.Activations, (map, activation) =>
                new IcLabelFeatures(
                    ScaledToPeak(interpolation * Vector<double>.Build.DenseOfEnumerable(map)),
                    ScaledToPeak(LogSpectrum(activation, periodogram)),
                    Correlate(activation, rate)
                )
            ),
        ];
    }

    private static float[] ScaledToPeak(IEnumerable<double> values)
    {
        double largest = values.Max(Math.Abs);
        return [.. values.Select(value => largest > 0 ? (float)(Peak * value / largest) : 0)];
    }

    /// <summary>[pixel, channel]: the biharmonic spline through the electrodes, and zero outside the head.</summary>
    private static Matrix<double> MapInterpolation(Montage montage)
    {
        var polar = montage
            .Select(channel => channel.Electrode.Position)
            .Select(p => (Radius: 0.5 - Math.Atan2(p.Z, double.Hypot(p.X, p.Y)) / Math.PI, Angle: Math.Atan2(p.X, p.Y)))
            .ToArray();
        double squeeze = 0.5 / Math.Clamp(1.02 * polar.Max(site => site.Radius), 0.5, 1);
        (double Front, double Right)[] sites =
        [
            .. polar.Select(s => (squeeze * s.Radius * Math.Cos(s.Angle), squeeze * s.Radius * Math.Sin(s.Angle))),
        ];

        static double[] Axis(IEnumerable<double> places) =>
            MathNet.Numerics.Generate.LinearSpaced(MapSize, Math.Min(-0.5, places.Min()), Math.Max(0.5, places.Max()));
        (double Front, double Right)[] pixels =
        [
            .. from front in Axis(sites.Select(site => site.Front))
            from right in Axis(sites.Select(site => site.Right))
            select (front, right),
        ];

        static double Spline((double Front, double Right) a, (double Front, double Right) b) =>
            double.Hypot(a.Front - b.Front, a.Right - b.Right) is > 0 and var distance
                ? distance * distance * (Math.Log(distance) - 1)
                : 0;

        // The pseudo-inverse averages electrodes that coincide.
        return Matrix<double>.Build.Dense(pixels.Length, sites.Length, (pixel, site) =>
                double.Hypot(pixels[pixel].Front, pixels[pixel].Right) <= 0.5 ? Spline(pixels[pixel], sites[site]) : 0
            ) * Matrix<double>.Build.Dense(sites.Length, sites.Length, (a, b) => Spline(sites[a], sites[b])).PseudoInverse();
    }

    private static double[] LogSpectrum(float[] activation, Periodogram periodogram)
    {
        int rate = periodogram.Length;
        double scale = rate * Periodogram.Hamming(rate).Sum(weight => weight * weight);
        float[][] bins = periodogram.ByBin(activation.AsSpan(0, activation.Length / rate * rate));

        // Twenty times the logarithm of a power is what the network was trained on.
        double[] levels =
        [
            .. Enumerable
                .Range(1, CurveLength)
                .Select(hz => 20 * Math.Log10(bins[Math.Min(hz, bins.Length - 1)].Median() / scale + 1e-30)),
        ];
        foreach (int mains in (int[])[49, 59])
        {
            if (Math.Min(levels[mains - 1], levels[mains + 1]) - levels[mains] > 5)
                levels[mains] = (levels[mains - 1] + levels[mains + 1]) / 2;
        }

        return levels;
    }

    private static float[] Correlate(float[] activation, int rate)
    {
        bool isLong = activation.Length > 5 * rate;
        int length = isLong ? 3 * rate : activation.Length;
        double[] signal = Array.ConvertAll(activation[..(activation.Length / length * length)], value => (double)value),
            sums = new double[rate + 1];
        for (int start = 0; start + length <= signal.Length; start += isLong ? length / 2 : length)
        {
            var part = signal.AsSpan(start, length);
            for (int lag = 0; lag <= rate; lag++)
                sums[lag] += TensorPrimitives.Dot<double>(part[lag..], part[..^lag]);
        }

        var resampler = new Resampler(rate, CurveLength);
        var needed = resampler.InputFor(new(1, CurveLength + 1));
        float[] padded =
        [
            .. Enumerable
                .Range((int)needed.Start, (int)needed.Length)
                .Select(lag =>
                    lag < 0 || lag > rate || sums[0] == 0
                        ? 0
                        : (float)(Peak * sums[lag] / sums[0] * (isLong ? length / (double)(length - lag) : 1))
                ),
        ];
        float[] curve = new float[CurveLength];
        resampler.Apply(padded, 1, curve);
        return curve;
    }
}
