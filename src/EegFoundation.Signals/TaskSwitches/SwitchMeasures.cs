using System.Numerics;
using System.Numerics.Tensors;
using EegFoundation.Signals.Preprocessing;
using MathNet.Numerics.IntegralTransforms;

namespace EegFoundation.Signals.TaskSwitches;

/// <summary>The courses that the detector judges one segment by, in µV. They are computed in blocks, so the channels are never held whole.</summary>
internal sealed class SwitchMeasures
{
    // The band-passes and the Hilbert transform have died away after this long.
    private const double MarginSeconds = 4;
    private const double ShortestBlockSeconds = 30;
    private const double Guard = 1e-10;

    private readonly TaskSwitchDetector _options;
    private readonly double _rate;
    private readonly Periodogram _periodogram;

    public SwitchMeasures(TaskSwitchDetector options, PreparedRecording recording, SampleRange segment)
    {
        (_options, _rate) = (options, recording.Recipe.SamplingRateHz);
        (Step, Side) = (Math.Max(1, Samples(options.StepSeconds)), Math.Max(2, Samples(options.SpectrumSeconds)));
        _periodogram = new([.. Enumerable.Repeat(1.0, Side)]);
        int length = checked((int)segment.Length),
            margin = Math.Max(Samples(MarginSeconds), 2 * Side),
            size =
                (int)BitOperations.RoundUpToPowerOf2((uint)(Math.Min(length, Samples(ShortestBlockSeconds)) + 2 * margin + Step));
        (Alpha, Theta, FieldPower) = (new float[length], new float[length], new float[length]);
        Distances = new double[length < 2 * Side ? 0 : (length - 2 * Side) / Step + 1];
        (float[] Power, double[] Gains)[] bands =
        [
            (Alpha, AnalyticBandPass(options.AlphaLowHz, options.AlphaHighHz, size)),
            (Theta, AnalyticBandPass(options.ThetaLowHz, options.ThetaHighHz, size)),
        ];

        foreach (var block in new SampleRange(0, length).Split((size - 2 * margin) / Step * Step))
        {
            long first = segment.Start + block.Start - margin;
            float[][] channels = recording.ReadMirrored(new(first, first + size), segment);
            foreach (float[] channel in channels)
                TensorPrimitives.Multiply(channel, (float)recording.Recipe.MicrovoltsPerUnit, channel);
            AddDistances(channels, block, margin);
            AddBandPowers(bands, channels, block, margin);
            AddFieldPower(channels, block, margin);
        }

        Smooth(Math.Max(1, Samples(options.SmoothingSeconds)));
    }

    /// <summary>The samples from one distance to the next.</summary>
    public int Step { get; }

    /// <summary>The samples of each compared spectrum. The first distance lies this far into the segment.</summary>
    public int Side { get; }

    /// <summary>The Bhattacharyya distance between the mean spectra before and after each step.</summary>
    public double[] Distances { get; }

    /// <summary>The square of the mean Hilbert envelope.</summary>
    public float[] Alpha { get; }

    public float[] Theta { get; }

    /// <summary>The smoothed standard deviation over the channels.</summary>
    public float[] FieldPower { get; }

    public int Samples(double seconds) => (int)Math.Min(int.MaxValue / 8, seconds * _rate + 1e-9);

    private void AddDistances(float[][] channels, SampleRange block, int margin)
    {
        int first = (int)block.Start / Step,
            count = Math.Min(Distances.Length, (int)(block.End + Step - 1) / Step) - first,
            bins = _periodogram.Bins;
        if (count <= 0)
            return;
        float[] Spectra(int offset)
        {
            float[] sum = new float[count * bins];
            foreach (float[] channel in channels)
            {
                TensorPrimitives.Add(
                    sum,
                    _periodogram.Frames(channel.AsSpan(margin + offset, (count - 1) * Step + Side), Step),
                    sum
                );
            }

            return sum;
        }

        var (before, after) = (Spectra(0), Spectra(Side));
        for (int i = 0; i < count; i++)
        {
            double overlap = 0,
                p = 0,
                q = 0;
            for (int at = i * bins; at < (i + 1) * bins; at++)
                (overlap, p, q) = (overlap + Math.Sqrt((double)before[at] * after[at]), p + before[at], q + after[at]);
            Distances[first + i] = -Math.Log((overlap + Guard) / (Math.Sqrt(p * q) + Guard));
        }
    }

    /// <summary>Filtering forwards and backwards and taking the analytic signal is one product in the frequency domain.</summary>
    private static void AddBandPowers((float[] Power, double[] Gains)[] bands, float[][] channels, SampleRange block, int margin)
    {
        int size = channels[0].Length;
        Complex[] spectrum = new Complex[size],
            analytic = new Complex[size];
        foreach (float[] channel in channels)
        {
            for (int i = 0; i < size; i++)
                spectrum[i] = channel[i];
            Fourier.Forward(spectrum, FourierOptions.Matlab);
            foreach (var (power, gains) in bands)
            {
                for (int i = 0; i < size; i++)
                    analytic[i] = spectrum[i] * gains[i];
                Fourier.Inverse(analytic, FourierOptions.Matlab);
                for (int i = 0; i < block.Length; i++)
                    power[block.Start + i] += (float)analytic[margin + i].Magnitude / channels.Length;
            }
        }

        foreach (var (power, _) in bands)
        {
            var envelope = power.AsSpan((int)block.Start, (int)block.Length);
            TensorPrimitives.Multiply(envelope, envelope, envelope);
        }
    }

    /// <summary>Twice the squared response of a digital Butterworth band-pass at positive frequencies, and zero at the others.</summary>
    private double[] AnalyticBandPass(double lowHz, double highHz, int size)
    {
        double low = Math.Tan(Math.PI * lowHz / _rate),
            high = Math.Tan(Math.PI * highHz / _rate);
        double[] gains = new double[size];
        for (int bin = 1; bin < size / 2; bin++)
        {
            double warped = Math.Tan(Math.PI * bin / size);
            gains[bin] = 2 / (1 + Math.Pow((warped * warped - low * high) / (warped * (high - low)), 2 * _options.FilterOrder));
        }

        return gains;
    }

    private void AddFieldPower(float[][] channels, SampleRange block, int margin)
    {
        for (int i = 0; i < block.Length; i++)
        {
            double sum = 0,
                squares = 0;
            foreach (float[] channel in channels)
                (sum, squares) = (sum + channel[margin + i], squares + (double)channel[margin + i] * channel[margin + i]);
            FieldPower[block.Start + i] = (float)(
                Math.Sqrt(Math.Max(0, squares * channels.Length - sum * sum)) / channels.Length
            );
        }
    }

    private void Smooth(int length)
    {
        float[] raw = [.. FieldPower];
        for (int i = 0; i < raw.Length; i++)
        {
            var near = raw.AsSpan(Math.Max(0, i - length / 2)..Math.Min(raw.Length, i - length / 2 + length));
            FieldPower[i] = TensorPrimitives.Sum(near) / near.Length;
        }
    }
}
