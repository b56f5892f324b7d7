using System.Text.Json;
using EegFoundation.Decoding.Views;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Decoding.Tests.Views;

public class ViewTests
{
    private const string Ten = "Fz F3 F4 C3 Cz C4 P3 P4 O1 O2";

    [SkippableFact]
    public void Covariances_tangent_vectors_and_peaks_equal_NumPys_also_for_rank_deficient_and_one_channel_data()
    {
        using var folder = new TempFolder();
        Trial[] plain = Trials("C3 Cz C4", 2);
        Trial[] twins =
        [
            .. plain.Select(t => new Trial(t.Montage, [.. t.Channel(0), .. t.Channel(0), .. t.Channel(2)], Study.Rate)),
        ];
        Trial[][] sets = [plain, twins, Trials("Oz", 2), Trials(Ten, 4)];
        foreach (var (index, set) in sets.Index())
            folder.Write($"{index}", set.Select(trial => trial.Microvolts));

        var expected = Outside
            .PythonJson(
                """
                import numpy as np
                from scipy import signal, linalg
                out = []
                for index, (channels, length) in enumerate(json.loads(sys.argv[2])):
                    x = np.fromfile(f"{sys.argv[1]}/{index}", "f4").astype("f8").reshape(-1, channels, length)
                    x = signal.detrend(x - x.mean(1, keepdims=True) * (channels > 8))
                    taper = signal.windows.tukey(length, 0.2)
                    z, hz = np.fft.rfft(x * taper) * (2 / 128 / (taper ** 2).sum()) ** 0.5, np.fft.rfftfreq(length, 1 / 128)
                    def cov(low, high):
                        part = z[..., (hz >= low) & (hz < high)]
                        return (part @ part.conj().transpose(0, 2, 1)).real
                    shrunk = lambda c, share: c + share * np.trace(c) / channels * np.eye(channels)
                    tangents = []
                    for band in [(1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 45)]:
                        c = [shrunk(each, 0.05) for each in cov(*band)]
                        w = linalg.expm(-np.mean([linalg.logm(each) for each in c], 0) / 2)
                        i, j = np.triu_indices(channels)
                        tangents += list(linalg.logm(w @ c[0] @ w).real[i, j] * np.where(i == j, 1, 2 ** 0.5))
                    peaks = []
                    for k in np.flatnonzero((hz >= 2) & (hz < 46)):
                        low = hz[k] // 2 * 2
                        around = shrunk(cov(max(2, low - 8), min(46, low + 10))[0], 0.01)
                        peaks.append((z[0, :, k].conj() @ np.linalg.solve(around, z[0, :, k])).real)
                    density = signal.periodogram(x[0], 128, taper, detrend=False)[1]
                    spectra = np.log([density[:, (hz >= low) & (hz < low + 1)].mean(1) for low in range(1, 45)]).T
                    out.append([list(cov(8, 13)[0].ravel()), tangents, peaks, list(spectra.ravel())])
                print(json.dumps(out))
                """,
                folder.Root,
                JsonSerializer.Serialize(sets.Select(set => new[] { set[0].Montage.Count, set[0].SampleCount }))
            )
            .Deserialize<float[][][]>()!;

        foreach (var (set, theirs) in sets.Zip(expected))
        {
            float[] covariance = new float[theirs[0].Length];
            set[0].Spectrum.Covariances([new(8, 13)]).CopyTo(covariance);
            Samples.LargestDifference(covariance, theirs[0]).Should().BeLessThan(1e-4 * theirs[0].Max());
            Samples.LargestDifference(Features(StandardViews.BandCovariances, set)[0], theirs[1]).Should().BeLessThan(2e-3);
            Samples.LargestDifference(Features(StandardViews.SpectralPeaks, set)[0], theirs[2]).Should().BeLessThan(1e-3);
            Samples.LargestDifference(Features(StandardViews.LogSpectra, set)[0], theirs[3]).Should().BeLessThan(2e-3);
        }
    }

    [Theory]
    [InlineData(100, 0.63)]
    [InlineData(200, 3)]
    [InlineData(128, 9.5)]
    public void A_sines_density_adds_up_to_its_power_at_any_rate_and_length(double rate, double seconds)
    {
        var spectrum = Spectrum.Of(new(Samples.Montage("Oz"), Samples.Sine(21.3, rate, seconds, amplitude: 10), rate));
        (spectrum.Within(new(15, 28)).Sum(value => value * value) / spectrum.BinsPerHz).Should().BeApproximately(50, 1);
    }

    [Fact]
    public void No_view_heeds_offsets_or_the_reference_and_those_for_any_montage_ignore_the_order_of_channels()
    {
        var trials = Trials(Samples.Clinical, 2);
        int length = trials[0].SampleCount;
        float[] common = Samples.Noise(length, 5);
        Trial[] moved =
        [
            .. trials.Select(t => new Trial(
                t.Montage,
                [.. t.Microvolts.Select((value, i) => value + common[i % length] + 40 * (i / length))],
                Study.Rate
            )),
        ];
        Trial[] reversed =
        [
            .. trials.Select(t => new Trial(
                new Montage(t.Montage.Reverse()),
                [.. t.Microvolts.Chunk(length).Reverse().SelectMany(row => row)],
                Study.Rate
            )),
        ];
        foreach (var view in StandardViews.All)
        {
            float[] learnt = Learn(view, trials),
                expected = view.Features(trials, learnt)[0];
            Samples.LargestDifference(view.Features(moved, learnt)[0], expected).Should().BeLessThan(0.02, view.Name);
            if (view.AnyMontage)
                Samples.LargestDifference(view.Features(reversed, learnt)[0], expected).Should().BeLessThan(0.002, view.Name);
        }
    }

    [Fact]
    public void Silence_gives_finite_features()
    {
        var trials = Trials(Ten, 2);
        Trial[] silent = [new(trials[0].Montage, new float[trials[0].Microvolts.Length], Study.Rate)];
        foreach (var view in StandardViews.All)
            view.Features(silent, Learn(view, trials))[0].Should().OnlyContain(value => float.IsFinite(value), view.Name);
    }

    [Fact]
    public void The_waveform_keeps_a_slow_wave_and_stops_the_mains()
    {
        float[] slow = Samples.Sine(3, Study.Rate, 1),
            mains = Samples.Sine(60, Study.Rate, 1);
        float[] found = Waveform.Early.Of(new(Samples.Montage("Pz"), [.. slow.Zip(mains, (a, b) => a + b + 500)], Study.Rate));
        float[] expected =
        [
            .. Waveform.Early.Times(1).Select(time => (float)(20 * Math.Sin(Math.Tau * 3 * (time - 0.5 / Study.Rate)))),
        ];
        Samples.LargestDifference(found[3..^3], expected[3..^3]).Should().BeLessThan(0.5);
    }

    private static float[] Learn(IView view, Trial[] trials) =>
        view.Learn(trials, view.UsesTargets ? [.. trials.Select((_, i) => i % 2.0)] : []);

    private static float[][] Features(IView view, Trial[] trials) => view.Features(trials, Learn(view, trials));

    private static Trial[] Trials(string channels, double seconds)
    {
        float[,,] signal = new Study
        {
            Channels = channels,
            Seconds = seconds,
            People = 1,
            TrialsEach = 6,
        }.Signal();
        return
        [
            .. signal
                .Cast<float>()
                .Chunk(signal.Length / 6)
                .Select(values => new Trial(Samples.Montage(channels), values, Study.Rate)),
        ];
    }
}
