using EegFoundation.Encoders.Foundation;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Pretraining.Foundation;

/// <summary>Adds a few sines to real windows, each near some electrode and about as strong as the background.</summary>
internal static class PlantedSines
{
    private const int Sines = 3;
    private const double LowestHz = 4,
        HighestHz = 44;

    // In the strongest channel, as a multiple of the background's usual amplitude in a bin nearby.
    private const double LeastStrength = 0.9,
        MostStrength = 4.5;
    private const double BackgroundReachHz = 2;

    // The standard deviation of a source's bell on the scalp.
    private const double LeastReachMetres = 0.02,
        MostReachMetres = 0.06;

    /// <summary>
    /// The windows with their sines, and [batch, frequency]: 1 at the frequencies of <see cref="PeakDetector.Grid"/> that have
    /// one.
    /// </summary>
    /// <param name="view">The windows.</param>
    /// <param name="seeds">One for each.</param>
    public static (EegBatch Planted, Tensor Targets) AddTo(EegBatch view, IEnumerable<int> seeds)
    {
        Sine[][] planted =
        [
            .. from seed in seeds
            let random = Seeds.Random(seed, 1)
            select Enumerable.Range(0, Sines).Select(_ => Draw(random, view.Montage)).ToArray(),
        ];

        // A peak is as wide as the window's resolution, but covers at least its nearest frequency.
        double widthHz = 0.4 * Math.Max(1, (double)WindowStatistics.RateHz / view.Samples.shape[2]);
        float[] targets =
        [
            .. from sines in planted
            from hertz in PeakDetector.Grid.Frequencies
            select (float)Math.Clamp(1.5 - sines.Min(sine => Math.Abs(sine.Hertz - hertz)) / widthHz, 0, 1),
        ];
        return (
            Plant(view, [.. planted.SelectMany(sines => sines)]),
            tensor(targets, [planted.Length, PeakDetector.Width]).SendTo(view.Samples.device)
        );
    }

    private static Sine Draw(Random random, Montage montage)
    {
        double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());
        var (x, y, z) = montage[random.Next(montage.Count)].Electrode.Position;
        double reach = Between(LeastReachMetres, MostReachMetres);
        var source = new HeadPosition(x + Between(-reach, reach), y + Between(-reach, reach), z + Between(-reach, reach));
        double[] gains =
        [
            .. montage.Select(channel =>
                Between(0.7, 1.3) * Math.Exp(-Math.Pow(channel.Electrode.Position.DistanceTo(source) / reach, 2) / 2)
            ),
        ];
        double scale = Math.Exp(Between(Math.Log(LeastStrength), Math.Log(MostStrength))) / gains.Max();
        return new(Between(LowestHz, HighestHz), Between(0, Math.Tau), Array.ConvertAll(gains, gain => (float)(gain * scale)));
    }

    private static EegBatch Plant(EegBatch view, Sine[] sines)
    {
        var signal = view.SoundSamples();
        var (count, samples) = (signal.shape[0], signal.shape[2]);
        Tensor OfEachSine(Func<Sine, IEnumerable<float>> values) =>
            tensor(sines.SelectMany(values).ToArray()).view(count, Sines, -1).SendTo(signal.device);

        // [batch, sine, 1]: the geometric mean of the bins nearby, as the amplitude of a sine
        var logPower = Fourier.Power(signal).Plus(1e-30).log().MeanWhere(view.Mask?.unsqueeze(-1), [1]).unsqueeze(2);
        var nearness = OfEachSine(sine =>
            Enumerable
                .Range(0, (int)logPower.shape[1])
                .Select(bin =>
                    (float)-Math.Pow((bin * WindowStatistics.RateHz / (double)samples - sine.Hertz) / BackgroundReachHz, 2)
                )
        );
        var background = nearness.softmax(-1).bmm(logPower).Times(0.5).exp().Times(2.0 / samples);

        var turns = Steps(samples, signal.device, Math.Tau / WindowStatistics.RateHz);
        var waves = (OfEachSine(sine => [(float)sine.Hertz]) * turns).Plus(OfEachSine(sine => [(float)sine.Phase])).sin();
        var added = (OfEachSine(sine => sine.Gains) * background).transpose(1, 2).bmm(waves);
        return new(signal.Plus(added), view.Montage, view.Mask, view.ComputeType);
    }

    private sealed record Sine(double Hertz, double Phase, float[] Gains);
}
