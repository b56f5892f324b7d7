using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Cleaning;

namespace EegFoundation.Signals.Tests.Cleaning;

public class InfomaxTests
{
    private const int Length = 6000;

    private static readonly Montage Eight = Samples.Montage("Fp1 Fp2 C3 C4 P3 P4 O1 O2");

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Sources_with_heavy_and_light_tails_are_recovered_from_more_channels_than_sources(int seed)
    {
        var (sources, mixed) = Mixture(seed);

        var found = new Infomax { Seed = seed }.Fit(mixed, Eight, 100);

        found.Activations.Should().HaveCount(sources.Length, "that is the rank");
        found.Iterations.Should().BeLessThan(200);
        foreach (float[] source in sources)
            BestMatch(source, found.Activations).Should().BeGreaterThan(0.995);
        for (int channel = 0; channel < mixed.Length; channel++)
        {
            float[] rebuilt = IndependentComponents.Combine([.. found.ScalpMaps.Select(map => map[channel])], found.Activations);
            Samples.Rms(rebuilt.Minus(mixed[channel])).Should().BeLessThan(1e-4 * Samples.Rms(mixed[channel]));
        }
    }

    [SkippableFact]
    public void Components_agree_with_those_of_MNE_up_to_order_and_sign()
    {
        using var folder = new TempFolder();
        var (_, mixed) = Mixture(3);
        var theirs = Outside.PythonJson(
            """
            import mne, numpy as np
            mne.set_log_level("ERROR")
            raw = mne.io.RawArray(np.fromfile(sys.argv[1], "f4").reshape(8, -1) * 1e-6, mne.create_info(8, 100, "eeg"))
            ica = mne.preprocessing.ICA(5, method="infomax", fit_params={"extended": True}, random_state=0).fit(raw)
            print(json.dumps({"sources": ica.get_sources(raw).get_data().tolist(), "maps": ica.get_components().T.tolist()}))
            """,
            folder.Write("mixed", mixed)
        );

        var ours = new Infomax().Fit(mixed, Eight, 100);

        foreach (float[] source in theirs.As<float[][]>("sources"))
            BestMatch(source, ours.Activations).Should().BeGreaterThan(0.998);
        foreach (float[] map in theirs.As<float[][]>("maps"))
        {
            BestMatch(map, ours.ScalpMaps.Select(own => own.Select(value => (float)value).ToArray()))
                .Should()
                .BeGreaterThan(0.995);
        }
    }

    [Fact]
    public void Settings_limit_the_components_and_the_passes_and_bad_signals_are_refused()
    {
        var (_, mixed) = Mixture(0);

        var found = new Infomax { Components = 2, MaxIterations = 3 }.Fit(mixed, Eight, 100);

        (found.Activations.Count, found.Iterations).Should().Be((2, 3));
        new Infomax { Tolerance = 1e9 }
            .Fit(mixed, Eight, 100)
            .Iterations.Should()
            .Be(1);
        mixed[1][7] = float.NaN;
        new Infomax().Invoking(ica => ica.Fit(mixed, Eight, 100)).Should().Throw<ArgumentException>().WithMessage("*finite*");
        new Infomax()
            .Invoking(ica => ica.Fit([.. Eight.Select(_ => new float[99])], Eight, 100))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*variance*");
    }

    [Fact]
    public void The_matrix_product_equals_the_plain_sums_for_any_size()
    {
        var random = new Random(0);
        for (int round = 0; round < 60; round++)
        {
            var (rows, inner, columns) = (random.Next(1, 12), random.Next(1, 9), random.Next(1, 70));
            float[] left = Samples.Noise(rows * inner, round, 1),
                right = Samples.Noise(inner * columns, round + 99, 1),
                result = new float[rows * columns];
            (int Row, int Column) steps = round % 2 == 0 ? (inner, 1) : (1, rows);

            MatrixProduct.Multiply(left, steps, right, columns, result);

            float[] expected =
            [
                .. result.Select(
                    (_, at) =>
                        Enumerable
                            .Range(0, inner)
                            .Sum(k => left[at / columns * steps.Row + k * steps.Column] * right[k * columns + at % columns])
                ),
            ];
            Samples.LargestDifference(result, expected).Should().BeLessThan(1e-5);
        }
    }

    private static double BestMatch(float[] wanted, IEnumerable<float[]> found) =>
        found.Max(one => Math.Abs(Samples.Correlation(wanted, one)));

    /// <summary>Three spiky sources, a sine and uniform noise, on eight channels with an average reference.</summary>
    private static (float[][] Sources, float[][] Mixed) Mixture(int seed)
    {
        float[][] sources =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i => Array.ConvertAll(Samples.Noise(Length, Seeds.Mix(seed, i), 1), value => 60 * MathF.Pow(value, 7))),
            Samples.Sine(9.7, 100, Length / 100.0),
            Samples.Noise(Length, 10 * seed + 5, 20),
        ];
        float[][] maps = [.. sources.Select((_, i) => Samples.Noise(Eight.Count, Seeds.Mix(seed, i, 1), 1))];
        return (
            sources,
            [
                .. Eight.Select(
                    (_, channel) =>
                        IndependentComponents.Combine([.. maps.Select(map => (double)map[channel] - map.Average())], sources)
                ),
            ]
        );
    }
}
