using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>What the baselines make of windows, float64 [window, channel, sample].</summary>
internal static class ClassicalFeatures
{
    // This share of a band's mean power is added to each channel's, as an average reference leaves the covariance singular.
    private const double Loading = 1e-4;
    private const double WaveformSeconds = 1;
    private const int WaveformBins = 20;

    private static readonly double[] BandEdgesHz = [1, 4, 8, 13, 20, 30, 45];

    /// <summary>[example, feature], with every layout brought onto one montage.</summary>
    public static Tensor Of(ExampleSet examples, Montage montage, Func<Tensor, double, Tensor> features)
    {
        using var scope = NewDisposeScope();
        var rows = new Tensor[examples.Count];
        var maps = new Dictionary<Montage, Tensor>();
        foreach (var batch in new BatchLoader([.. examples.Select(example => example.Window)], new() { Shuffle = false }).Read())
        {
            if (!maps.TryGetValue(batch.Montage, out var map))
                maps[batch.Montage] = map = Onto(montage, batch.Montage);
            using var inner = NewDisposeScope();
            var samples = tensor(batch.Samples, [batch.Windows.Count, batch.Montage.Count, batch.Windows[0].SampleCount])
                .to_type(ScalarType.Float64);
            foreach (
                var (index, row) in batch.Indices.Zip(
                    features(map.matmul(samples), batch.Windows[0].Recording.Recipe.SamplingRateHz).unbind(0)
                )
            )
            {
                rows[index] = row.MoveToOuterDisposeScope();
            }
        }

        return stack(rows).MoveToOuterDisposeScope();
    }

    /// <summary>The upper triangle of the matrix logarithm of each band's covariance.</summary>
    public static Tensor LogCovariance(Tensor windows, double rateHz)
    {
        long channels = windows.shape[1],
            samples = windows.shape[2];
        var spectrum = view_as_real(fft.rfft(windows * hann_window(samples, dtype: ScalarType.Float64)));
        long Bin(double hz) => Math.Min(spectrum.shape[2], (long)Math.Ceiling(hz * samples / rateHz - 1e-9));
        var upper = ones(channels, channels).triu().TruePlaces(CPU);
        Tensor OfBand(double low, double high)
        {
            var parts = spectrum.narrow(2, Bin(low), Bin(high) - Bin(low)).flatten(2);
            var (powers, axes) = linalg.eigh(parts.matmul(parts.transpose(1, 2)), 'L');
            var logarithms = powers.Plus(powers.mean([1], keepdim: true).Times(Loading)).clamp_min(Held(1e-30)).log();
            return (axes * logarithms.unsqueeze(1)).matmul(axes.transpose(1, 2)).flatten(1).index_select(1, upper);
        }

        return cat([.. BandEdgesHz.Zip(BandEdgesHz.Skip(1), OfBand)], dim: 1);
    }

    /// <summary>Each channel's first second as 20 means. Their weights are overlapping bells, so that the mains does not alias into them.</summary>
    public static Tensor Waveform(Tensor windows, double rateHz)
    {
        int samples = (int)Math.Min(windows.shape[2], WaveformSeconds * rateHz);
        double[] weights =
        [
            .. from sample in Enumerable.Range(0, samples)
            from bin in Enumerable.Range(0, WaveformBins)
            let distance = (sample + 0.5) * (WaveformBins + 1) / samples - (bin + 1)
            select Math.Abs(distance) < 1 ? 1 + Math.Cos(Math.PI * distance) : 0,
        ];
        return windows.narrow(2, 0, samples).matmul(tensor(weights, [samples, WaveformBins])).flatten(1);
    }

    /// <summary>[wanted, given]: a channel itself where it is there, and otherwise spherical splines.</summary>
    private static Tensor Onto(Montage wanted, Montage given)
    {
        string[] names = [.. given.Select(channel => channel.Name)];
        var splines = new Lazy<double[][]>(() =>
            SignalInterpolation.SphericalSplines(
                [.. given.Select(c => c.Electrode.Position)],
                [.. wanted.Select(c => c.Electrode.Position)]
            )
        );
        double[] weights =
        [
            .. wanted.SelectMany(
                (channel, row) =>
                    Array.IndexOf(names, channel.Name) is >= 0 and var own
                        ? names.Select((_, column) => column == own ? 1.0 : 0)
                        : splines.Value[row]
            ),
        ];
        return tensor(weights, [wanted.Count, given.Count]);
    }
}
