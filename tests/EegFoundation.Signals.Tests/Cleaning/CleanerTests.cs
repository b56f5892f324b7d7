using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;
using Xunit.Abstractions;

namespace EegFoundation.Signals.Tests.Cleaning;

public class CleanerTests(ITestOutputHelper output)
{
    public static TheoryData<string> Methods => ["ica", "eog", "wavelet"];

    [Theory]
    [InlineData("ica", Samples.Clinical, 0.8, 0.9)]
    [InlineData("eog", "Fp1 Fp2 C3 C4 O1 O2", 0.8, 0.75)]
    [InlineData("wavelet", "Fp1 O1", 0.55, 0.65)]
    public void Cleaning_removes_the_simulators_blinks_and_keeps_its_alpha(
        string method,
        string labels,
        double blinkShare,
        double alphaShare
    )
    {
        foreach (int seed in Enumerable.Range(0, 5))
        {
            var options = new SimulationOptions
            {
                Montage = Samples.Montage(labels),
                Seed = seed,
                Seconds = 120,
            };
            var prepared = Recipe.EegX.Apply(EegSimulator.Simulate(options));

            // The simulator draws the same numbers at any amplitude, so a difference leaves one kind of source alone.
            float[] Simulate(SimulationOptions changed) => Flat(Recipe.EegX.Apply(EegSimulator.Simulate(changed)));
            float[] rest = Simulate(options with { RhythmMicrovolts = 0 }),
                alpha = Flat(prepared).Minus(rest),
                blinks = Simulate(
                    options with
                    {
                        RhythmMicrovolts = 0,
                        EvokedMicrovolts = 0,
                        BackgroundMicrovolts = 0,
                        SensorNoiseMicrovolts = 0.4,
                    }
                );

            float[] cleaned = Flat(prepared.WithCleaned(Remover(method)).Cleaned!);

            var (blinksLeft, alphaKept) = (Math.Pow(Gain(blinks, cleaned), 2), Math.Pow(Gain(alpha, cleaned), 2));
            output.WriteLine(
                $"{method}, seed {seed}: {1 - blinksLeft:P1} of blink power removed, {alphaKept:P1} of alpha power kept"
            );
            blinksLeft.Should().BeLessThan(1 - blinkShare);
            alphaKept.Should().BeGreaterThan(alphaShare);
        }
    }

    [SkippableTheory]
    [InlineData("S001/S001R01.edf")]
    [InlineData("S001/S001R04.edf")]
    [InlineData("S002/S002R03.edf")]
    [InlineData("S003/S003R08.edf")]
    public void The_blink_component_of_a_real_recording_is_found(string file)
    {
        var recording = Recipe.EegX.Apply(Recording.Open(Outside.Data("data", "eegmmidb", file)));
        var components = new IcaCleaner().Decompose(recording);
        int forehead = components.Montage.Select(channel => channel.Name).ToList().IndexOf("Fpz");

        var classes = new RuleBasedClassifier().Classify(components);

        // A blink is what the forehead shows most of, and it is rare and large.
        var (index, blink) = components
            .Activations.Index()
            .MaxBy(component => Math.Abs(components.ScalpMaps[component.Index][forehead]) * Samples.Rms(component.Item));
        MathNet.Numerics.Statistics.Statistics.Kurtosis(blink.Select(value => (double)value)).Should().BeGreaterThan(3);
        components.Montage.Zip(components.ScalpMaps[index]).MaxBy(site => site.Second).First.Name.Should().MatchRegex("^(Fp|AF)");
        classes[index].Should().Be(ComponentClass.Eye);
    }

    [Fact]
    public void Each_rule_knows_its_artifact_and_its_threshold_acts()
    {
        const int Rate = 256,
            Seconds = 30;
        var montage = Samples.Montage(Samples.Clinical);
        float[] Pulses(double every, double width) =>
            [
                .. Enumerable
                    .Range(0, Rate * Seconds)
                    .Select(i => (float)(100 * Math.Exp(-0.5 * Math.Pow((i / (double)Rate % every - every / 2) / width, 2)))),
            ];
        float[] Drift(int seed) =>
            [
                .. Samples
                    .Noise(Rate * Seconds, seed)
                    .Aggregate(new List<float> { 0 }, (walk, step) =>
                    {
                        walk.Add(0.97f * walk[^1] + step);
                        return walk;
                    })
                    .Skip(1),
            ];
        double[] Around(string site, double reach) =>
            [
                .. montage.Select(channel =>
                    Math.Exp(-channel.Electrode.Position.DistanceTo(Samples.Montage(site)[0].Electrode.Position) / reach)
                ),
            ];
        (ComponentClass Class, double[] Map, float[] Course, RuleBasedClassifier Lenient)[] cases =
        [
            (ComponentClass.LineNoise, Around("Cz", 0.1), Samples.Sine(60, Rate, Seconds), new() { LinePowerShare = 1 }),
            (ComponentClass.Heart, Around("P7", 0.2), Pulses(0.9, 0.012), new() { RegularBeatShare = 1 }),
            (ComponentClass.Eye, Around("Fpz", 0.05), Pulses(3.7, 0.07), new() { EyeSlowPowerShare = 1 }),
            (ComponentClass.ChannelNoise, Around("C4", 0.005), Drift(1), new() { SingleChannelShare = 1 }),
            (ComponentClass.Muscle, Around("T8", 0.08), Samples.Noise(Rate * Seconds, 2), new() { MuscleSlope = 1 }),
            (ComponentClass.Brain, Around("Oz", 0.06), Samples.Sine(10, Rate, Seconds, 200).Minus(Drift(3)), new()),
            (ComponentClass.Other, Around("Pz", 0.08), Drift(4), new()),
        ];
        foreach (var (expected, map, course, lenient) in cases)
        {
            var component = new IndependentComponents(
                [map],
                [.. map.Select(gain => Array.ConvertAll(course, value => (float)gain * value))],
                montage,
                Rate
            );

            new RuleBasedClassifier().Classify(component).Should().Equal(expected);
            (lenient.Classify(component)[0] == expected).Should().Be(lenient == new RuleBasedClassifier());
        }
    }

    [SkippableFact]
    public void Regression_on_an_EOG_channel_equals_that_of_MNE()
    {
        using var folder = new TempFolder();
        float[] eye = Samples.Noise(2560, 9, 100);
        float[][] signals =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i => Samples.Noise(2560, i).Zip(eye, (own, shared) => own + 0.3f * i * shared).ToArray()),
            eye,
        ];
        var recipe = new Recipe { Name = "none", SamplingRateHz = 128 };
        var theirs = Outside.PythonJson(
            """
            import mne, numpy as np
            mne.set_log_level("ERROR")
            raw = mne.io.RawArray(np.fromfile(sys.argv[1], "f4").reshape(4, -1), mne.create_info(4, 128, ["eeg"] * 3 + ["eog"]))
            raw.set_eeg_reference([])
            print(json.dumps({"cleaned": mne.preprocessing.regress_artifact(raw)[0].get_data("eeg").tolist()}))
            """,
            folder.Write("signals", signals)
        );

        var cleaned = recipe
            .Apply(Recording.FromSamples(["C3", "Cz", "C4", "VEOG"], signals, 128))
            .WithCleaned(new EogRegression());

        cleaned.CleaningSummary.Should().Contain("VEOG");
        foreach (var (ours, expected) in cleaned.Cleaned!.ReadAll().Zip(theirs.As<float[][]>("cleaned")))
        {
            ours.Minus(expected)
                .Should()
                .Match(offsets => offsets.Max() - offsets.Min() < 1e-3, "MNE alone takes the mean from the EOG");
        }
    }

    [Fact]
    public void Regression_names_the_file_and_what_it_lacks()
    {
        var recording = Recipe.EegX.Apply(Samples.Simulate(0));

        recording
            .Invoking(r => r.WithCleaned(new EogRegression()))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("sub-simulated0*no EOG channel*--eog*");
        recording
            .Invoking(r => r.WithCleaned(new EogRegression { Channels = ["Fp1"] }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*no channel \"Fp1\"*");
    }

    [SkippableFact]
    public void The_wavelet_bands_are_those_of_PyWavelets_and_rebuild_the_signal()
    {
        using var folder = new TempFolder();
        float[] signal = Samples.Noise(256, 0);
        var theirs = Outside.PythonJson(
            """
            import numpy as np, pywt
            print(json.dumps({"bands": [band.tolist() for band in pywt.swt(np.fromfile(sys.argv[1], "f4"), "sym4", 3, trim_approx=True)[::-1]]}))
            """,
            folder.Write("signal", [signal])
        );

        float[][] bands = StationaryWavelets.Decompose(signal, levels: 3);

        // PyWavelets centres its filters, which shifts each band.
        foreach (var (level, expected) in theirs.As<float[][]>("bands").Index())
        {
            int shift = 4 * ((2 << Math.Min(level, 2)) - 1);
            Samples.LargestDifference([.. bands[level][shift..], .. bands[level][..shift]], expected).Should().BeLessThan(1e-3);
        }

        Samples.LargestDifference(StationaryWavelets.Rebuild(bands), signal).Should().BeLessThan(1e-3);
    }

    [Fact]
    public void Wavelet_shrinkage_removes_white_noise_and_without_thresholds_changes_nothing()
    {
        float[] sine = Samples.Sine(6, 128, 20, 40);
        var recording = new Recipe { Name = "none", SamplingRateHz = 128 }.Apply(
            Recording.FromSamples(["Cz"], [sine.Minus(Samples.Noise(sine.Length, 0, 15))], 128)
        );
        float[] Cleaned(WaveletDenoiser denoiser) => recording.WithCleaned(denoiser).Cleaned!.ReadAll()[0];

        Samples.Rms(Cleaned(new()).Minus(sine)).Should().BeLessThan(0.7 * Samples.Rms(recording.ReadAll()[0].Minus(sine)));
        Samples
            .LargestDifference(Cleaned(new() { NoiseThreshold = 0, ArtifactThreshold = null }), recording.ReadAll()[0])
            .Should()
            .BeLessThan(1e-3);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Any_block_equals_that_part_of_the_whole_and_faults_stay_zero(string method)
    {
        var simulated = Samples.Simulate(1, Samples.Clinical, seconds: 40);
        float[][] signals = [.. simulated.Signals.Select((_, index) => simulated.Read(index))];
        signals[5].AsSpan(2000, 500).Fill(float.NaN);
        signals[6].AsSpan().Clear();
        var cleaned = Recipe
            .EegX.Apply(Recording.FromSamples(Samples.Clinical.Split(' '), signals, 250))
            .WithCleaned(Remover(method))
            .Cleaned!;
        float[][] whole = cleaned.ReadAll();
        var random = new Random(0);

        whole[5][1030..1270].Concat(whole[6]).Should().OnlyContain(value => value == 0);
        foreach (int start in (int[])[0, 1, random.Next(4000), whole[0].Length - 300])
            Samples.LargestDifference(cleaned.Read(start, 300)[0], whole[0][start..(start + 300)]).Should().BeLessThan(1e-5);
    }

    [Fact]
    public void A_recording_too_small_for_ICA_stays_as_it_is_and_says_so()
    {
        var recording = Recipe.EegX.Apply(Samples.Simulate(0, "Fp1")).WithCleaned(new IcaCleaner());

        recording.CleaningSummary.Should().StartWith("Nothing was removed");
        recording.Cleaned!.ReadAll()[0].Should().Equal(recording.ReadAll()[0]);
    }

    private static float[] Flat(PreparedRecording recording) => [.. recording.ReadAll().SelectMany(row => row)];

    /// <summary>The least-squares weight of one source's part of the signal in another signal.</summary>
    private static double Gain(float[] part, float[] signal) =>
        part.Zip(signal, (a, b) => (double)a * b).Sum() / part.Sum(a => (double)a * a);

    private static IArtifactRemover Remover(string method) =>
        method switch
        {
            "ica" => new IcaCleaner(),
            "eog" => new EogRegression { Channels = ["Fp1"] },
            _ => new WaveletDenoiser(),
        };
}
