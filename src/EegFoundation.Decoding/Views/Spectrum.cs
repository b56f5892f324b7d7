using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Views;

/// <summary>From <paramref name="LowHz"/> up to, and without, <paramref name="HighHz"/>.</summary>
internal readonly record struct Band(int LowHz, int HighHz)
{
    public static Band[] Classic { get; } = [new(1, 4), new(4, 8), new(8, 13), new(13, 20), new(20, 30), new(30, 45)];

    public static Band[] Narrow { get; } = Tile(2, 46, 2);

    public static Band[] Tile(int lowHz, int highHz, int widthHz) =>
        [
            .. Enumerable
                .Range(0, (highHz - lowHz) / widthHz)
                .Select(i => new Band(lowHz + i * widthHz, lowHz + (i + 1) * widthHz)),
        ];
}

/// <summary>
/// The Fourier coefficients of a window from 1 to 46 Hz, below both mains frequencies, which all spectral views share. It is cut
/// into frames of at most 4 s, each detrended and tapered. A bin's squares sum, over the parts, to its density in µV²/Hz.
/// </summary>
/// <param name="Values">[channel, part, bin]. The parts are the cosine and the sine coefficient of each frame.</param>
/// <param name="Parts">Twice the frames.</param>
/// <param name="BinsPerHz">2, or 4 for frames that resolve so much.</param>
internal sealed record Spectrum(float[] Values, int Parts, int BinsPerHz)
{
    public const int LowestHz = 1,
        HighestHz = 46;

    private const double LongestFrameSeconds = 4;
    private const double TaperedShare = 0.2;

    private static readonly SmallCache<(int Length, double Rate), (float[] Cosines, float[] Sines)> Bases = new();

    public int Bins => (HighestHz - LowestHz) * BinsPerHz;

    public int Channels => Values.Length / (Parts * Bins);

    /// <summary>Time counts from a frame's middle, so its even half meets only cosines and its odd half only sines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Spectrum Of(Trial trial)
    {
        int length = Math.Min(trial.SampleCount, (int)Math.Round(LongestFrameSeconds * trial.SamplingRateHz)),
            frames = (trial.SampleCount + length - 1) / length,
            rows = trial.Montage.Count * frames,
            half = (length + 1) / 2,
            binsPerHz = length > 2 * trial.SamplingRateHz ? 4 : 2,
            bins = (HighestHz - LowestHz) * binsPerHz;
        using Pooled<float> frame = new(length),
            even = new(rows * half),
            odd = new(rows * half);
        for (int row = 0; row < rows; row++)
        {
            trial
                .Channel(row / frames)
                .Slice(row % frames * (trial.SampleCount - length) / Math.Max(1, frames - 1), length)
                .CopyTo(frame.Span);
            LoneWindow.Detrend(frame.Span);
            Span<float> sums = even.Span.Slice(row * half, half),
                differences = odd.Span.Slice(row * half, half);
            frame.Span[^half..].CopyTo(sums);
            sums.Reverse();
            TensorPrimitives.Subtract(frame.Span[..half], sums, differences);
            TensorPrimitives.Add(frame.Span[..half], sums, sums);
        }

        var basis = Bases.Get((length, trial.SamplingRateHz), () => Basis(length, trial.SamplingRateHz, binsPerHz));
        float[] cosines = Rows.Times(even.Span, basis.Cosines, bins),
            sines = Rows.Times(odd.Span, basis.Sines, bins);
        float[] values = GC.AllocateUninitializedArray<float>(2 * cosines.Length);
        for (int row = 0; row < 2 * rows; row++)
        {
            TensorPrimitives.Multiply(
                (row % 2 == 0 ? cosines : sines).AsSpan(row / 2 * bins, bins),
                1 / MathF.Sqrt(frames),
                values.AsSpan(row * bins, bins)
            );
        }

        return new(values, 2 * frames, binsPerHz);
    }

    /// <summary>
    /// The filters, [component, channel], of the strongest spatial components from 7 Hz up, above most of the eyes' signal. None
    /// for few channels.
    /// </summary>
    public static float[] StrongestComponents(IReadOnlyList<Trial> trials, int most)
    {
        const int TrialsThatSuffice = 96;
        int channels = trials[0].Montage.Count;
        return channels <= most
            ? []
            : Rows.MeanCovariance(trials.Spread(TrialsThatSuffice).Select(trial => trial.Spectrum.Within(new(7, 45))), channels)
                .Strongest(most)
                .ToRows();
    }

    /// <summary>Through spatial filters, [component, channel], if there are any.</summary>
    public Spectrum Filtered(ReadOnlySpan<float> filters) =>
        filters.IsEmpty ? this : this with { Values = Rows.Times(filters, Values, Parts * Bins) };

    /// <summary>[channel, part and bin].</summary>
    public float[] Within(Band band)
    {
        int width = (band.HighHz - band.LowHz) * BinsPerHz;
        float[] rows = new float[Channels * Parts * width];
        for (int row = 0; row < Channels * Parts; row++)
            Values.AsSpan(row * Bins + (band.LowHz - LowestHz) * BinsPerHz, width).CopyTo(rows.AsSpan(row * width));
        return rows;
    }

    /// <summary>The logarithm of the mean density, [channel, band].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float[] LogPower(Band[] bands)
    {
        int channels = Channels,
            bins = Bins;
        float[] power = new float[channels * bands.Length],
            density = new float[bins];
        for (int channel = 0; channel < channels; channel++)
        {
            density.AsSpan().Fill(1e-12f);
            for (int part = 0; part < Parts; part++)
            {
                var row = Values.AsSpan((channel * Parts + part) * bins, bins);
                TensorPrimitives.MultiplyAdd(row, row, density, density);
            }

            for (int index = 0; index < bands.Length; index++)
            {
                int first = (bands[index].LowHz - LowestHz) * BinsPerHz,
                    end = (bands[index].HighHz - LowestHz) * BinsPerHz;
                float sum = 0;
                for (int bin = first; bin < end; bin++)
                    sum += density[bin];
                power[channel * bands.Length + index] = sum / (end - first);
            }
        }

        TensorPrimitives.Log(power, power);
        return power;
    }

    /// <summary>[channel, bin, part], with one band in each lane, and zeros after the end of the narrower ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<float>[] InLanes(ReadOnlySpan<Band> bands)
    {
        int widest = 0,
            channels = Channels,
            bins = Bins,
            step = Parts * MatrixLanes.Count;
        foreach (var band in bands)
            widest = Math.Max(widest, (band.HighHz - band.LowHz) * BinsPerHz);
        var lanes = new Vector<float>[channels * widest * Parts];
        var flat = MemoryMarshal.Cast<Vector<float>, float>(lanes.AsSpan());
        for (int lane = 0; lane < bands.Length; lane++)
        {
            int first = (bands[lane].LowHz - LowestHz) * BinsPerHz,
                width = (bands[lane].HighHz - bands[lane].LowHz) * BinsPerHz;
            for (int channel = 0; channel < channels; channel++)
            {
                for (int part = 0; part < Parts; part++)
                {
                    int at = channel * widest * step + part * MatrixLanes.Count + lane;
                    foreach (float value in Values.AsSpan((channel * Parts + part) * bins + first, width))
                        (flat[at], at) = (value, at + step);
                }
            }
        }

        return lanes;
    }

    /// <summary>
    /// The covariance of the channels in each of at most <see cref="MatrixLanes.Count"/> bands, times <see cref="BinsPerHz"/>.
    /// </summary>
    public MatrixLanes Covariances(ReadOnlySpan<Band> bands) => MatrixLanes.Gram(InLanes(bands), Channels);

    private static (float[], float[]) Basis(int length, double rate, int binsPerHz)
    {
        double[] taper = [.. Enumerable.Range(0, length).Select(i => Tukey(Math.Min(i, length - 1 - i) / (length - 1.0)))];
        double scale = Math.Sqrt(2 / (rate * taper.Sum(weight => weight * weight)));
        int bins = (HighestHz - LowestHz) * binsPerHz;
        float[] cosines = new float[(length + 1) / 2 * bins],
            sines = new float[cosines.Length];
        for (int i = 0; i < cosines.Length; i++)
        {
            var (sample, bin) = Math.DivRem(i, bins);
            var (sine, cosine) = Math.SinCos(
                Math.Tau * (LowestHz + bin / (double)binsPerHz) * (sample - (length - 1) / 2.0) / rate
            );

            // The middle sample of an odd frame was added to itself.
            double weight = scale * taper[sample] * (2 * sample == length - 1 ? 0.5 : 1);
            (cosines[i], sines[i]) = ((float)(weight * cosine), (float)(weight * sine));
        }

        return (cosines, sines);
    }

    private static double Tukey(double fromEdge) =>
        fromEdge >= TaperedShare / 2 ? 1 : 0.5 - 0.5 * Math.Cos(Math.Tau * fromEdge / TaperedShare);
}
