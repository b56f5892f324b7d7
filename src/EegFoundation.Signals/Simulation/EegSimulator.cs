using System.Numerics;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Distributions;

namespace EegFoundation.Signals.Simulation;

/// <summary>
/// Simulates a hand-movement, P300 or flicker experiment from dipole sources: rhythms, evoked responses, blinks and noise. The data
/// are for demonstrations and tests; they are much easier than real EEG.
/// </summary>
public static class EegSimulator
{
    private const int BackgroundSources = 24;
    private const double BlinkMicrovolts = 120;
    private const string NonTarget = "non-target";

    /// <summary>Makes one recording of the subject <c>sub-simulated</c> followed by the seed.</summary>
    public static Recording Simulate(SimulationOptions options)
    {
        Validate(options);
        var random = Seeds.Random(options.Seed);
        double[] times =
        [
            .. Enumerable.Range(0, (int)(options.Seconds * options.SamplingRateHz)).Select(i => i / options.SamplingRateHz),
        ];
        var trials = options.TargetShare is { } share ? Stimuli(options, share, random) : Trials(options, random);
        var blinks = Blinks(options, random);
        var switches = new PlantedSwitches(options);

        float[][] channels = [.. options.Montage.Select(_ => new float[times.Length])];
        foreach (var (dipole, waveform) in Sources(options, times, trials, blinks, switches, random))
        {
            foreach (var (channel, samples) in options.Montage.Zip(channels))
            {
                float gain = dipole.Gain(channel);
                for (int i = 0; i < samples.Length; i++)
                    samples[i] += gain * (float)waveform[i];
            }
        }

        foreach (float[] samples in channels)
        {
            for (int i = 0; i < samples.Length; i++)
                samples[i] += (float)Normal.Sample(random, 0, options.SensorNoiseMicrovolts);
        }

        string subject = FormattableString.Invariant($"sub-simulated{options.Seed}");
        string[] labels = [.. options.Montage.Select(channel => channel.Name)];
        return Recording
            .FromSamples(
                labels,
                channels,
                options.SamplingRateHz,
                [.. trials, .. blinks, .. switches.Events],
                $"{subject}_{options.Montage.Id}"
            )
            .WithSubject(subject);
    }

    private static IEnumerable<(Dipole, double[])> Sources(
        SimulationOptions options,
        double[] times,
        EegEvent[] trials,
        EegEvent[] blinks,
        PlantedSwitches switches,
        Random random
    )
    {
        // No two heads are alike, so each source is moved by a few millimetres.
        Dipole Under(string site, float eccentricity) =>
            Dipole.Radial(
                Dipole.DirectionOf(ElectrodeSystem.Standard.Find(site)!.Position) + 0.04f * Gaussian(random),
                eccentricity
            );

        yield return (Under("POz", 0.6f), Rhythm(options, times, switches.Alpha, random));
        foreach (var (site, hand) in new[] { ("C3", "right"), ("C4", "left") })
        {
            double Strength(double time) =>
                switches.Alpha(time)
                * (
                    trials.ElementAtOrDefault((int)(time / options.TrialSeconds))?.Text == hand
                        ? 1 - options.Desynchronisation
                        : 1
                );
            yield return (Under(site, 0.6f), Rhythm(options, times, Strength, random));
        }

        yield return (
            Under("Pz", 0.5f),
            Bumps(
                options,
                times.Length,
                trials.Where(t => t.Text != NonTarget).Select(t => t.OnsetSeconds + 0.3),
                0.06,
                options.EvokedMicrovolts
            )
        );
        yield return (
            Under("NFpz", 0.7f),
            Bumps(options, times.Length, blinks.Select(b => b.OnsetSeconds + b.DurationSeconds / 2), 0.07, BlinkMicrovolts)
        );
        double[] dip = [.. times.Select(switches.Dip)];
        for (int i = 0; i < BackgroundSources; i++)
        {
            yield return (
                Dipole.Radial(Gaussian(random), 0.4f + 0.3f * random.NextSingle()),
                [.. PinkNoise(options, times.Length, random).Zip(dip, (value, share) => value * share)]
            );
        }

        if (options.TargetShare is not null)
        {
            foreach (var (latency, gain) in new[] { (0.1, 1.0), (0.17, -1.5) })
            {
                yield return (
                    Under("Oz", 0.6f),
                    Bumps(
                        options,
                        times.Length,
                        trials.Select(t => t.OnsetSeconds + latency),
                        0.025,
                        gain * options.EvokedMicrovolts
                    )
                );
            }
        }

        if (options.SwitchSeconds is not null)
            yield return (Under("Fz", 0.4f), Rhythm(options, times, switches.Theta, random, lowestHz: 4.5));
        if (options.FlickerHz is not null)
            yield return (Under("Oz", 0.6f), Flicker(options, times, trials, random));
    }

    private static EegEvent[] Trials(SimulationOptions options, Random random)
    {
        string[] kinds = options.FlickerHz is { } lights ? [.. lights.Select(FlickerName)] : ["left", "right"],
            texts = [.. Enumerable.Range(0, (int)(options.Seconds / options.TrialSeconds)).Select(i => kinds[i % kinds.Length])];
        random.Shuffle(texts);
        return [.. texts.Select((text, i) => new EegEvent(i * options.TrialSeconds, options.TrialSeconds, text))];
    }

    private static string FlickerName(double hz) => FormattableString.Invariant($"{hz} Hz");

    private static double[] Flicker(SimulationOptions options, double[] times, EegEvent[] trials, Random random)
    {
        (double Hz, double Phase)[] lights =
        [
            .. trials.Select(
                trial => (options.FlickerHz!.First(hz => FlickerName(hz) == trial.Text), Math.Tau * random.NextDouble())
            ),
        ];
        return
        [
            .. from time in times
            let light = lights.ElementAtOrDefault((int)(time / options.TrialSeconds))
            select options.FlickerMicrovolts * Math.Sin(Math.Tau * light.Hz * time + light.Phase),
        ];
    }

    private static EegEvent[] Stimuli(SimulationOptions options, double targetShare, Random random)
    {
        var stimuli = new List<EegEvent>();
        for (double time = 0; (time += options.TrialSeconds * (0.7 + 0.6 * random.NextDouble())) < options.Seconds - 1;)
            stimuli.Add(new(Math.Round(time, 3), 0, random.NextDouble() < targetShare ? "target" : NonTarget));
        return [.. stimuli];
    }

    private static EegEvent[] Blinks(SimulationOptions options, Random random) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Round(options.BlinksPerMinute * options.Seconds / 60))
                .Select(_ => new EegEvent(Math.Round(random.NextDouble() * (options.Seconds - 0.4), 3), 0.4, "blink")),
        ];

    /// <summary>A sine within 3 Hz above the lowest, whose phase wanders and whose amplitude waxes and wanes.</summary>
    private static double[] Rhythm(
        SimulationOptions options,
        double[] times,
        Func<double, double> strength,
        Random random,
        double lowestHz = 9
    )
    {
        double hz = lowestHz + 3 * random.NextDouble(),
            waxingHz = 0.1 + 0.3 * random.NextDouble(),
            phase = Math.Tau * random.NextDouble();
        double[] waveform = new double[times.Length];
        foreach (var (i, time) in times.Index())
        {
            phase += Math.Tau * hz / options.SamplingRateHz + Normal.Sample(random, 0, 1.5 / Math.Sqrt(options.SamplingRateHz));
            waveform[i] =
                options.RhythmMicrovolts * strength(time) * (1 + 0.25 * Math.Sin(Math.Tau * waxingHz * time)) * Math.Sin(phase);
        }

        return waveform;
    }

    private static double[] Bumps(
        SimulationOptions options,
        int length,
        IEnumerable<double> peakSeconds,
        double widthSeconds,
        double microvolts
    )
    {
        double[] waveform = new double[length];
        double width = widthSeconds * options.SamplingRateHz;
        foreach (double peak in peakSeconds.Select(seconds => seconds * options.SamplingRateHz))
        {
            for (int i = (int)Math.Max(0, peak - 5 * width); i < Math.Min(length, peak + 5 * width); i++)
                waveform[i] += microvolts * Math.Exp(-0.5 * Math.Pow((i - peak) / width, 2));
        }

        return waveform;
    }

    /// <summary>Equal parts of noise with corners at 1, 4, 16 and 64 Hz, which sum to about 1/f.</summary>
    private static double[] PinkNoise(SimulationOptions options, int length, Random random)
    {
        double[] waveform = new double[length];
        foreach (double cornerHz in (double[])[1, 4, 16, 64])
        {
            double memory = Math.Exp(-Math.Tau * cornerHz / options.SamplingRateHz),
                state = 0;
            double innovation = options.BackgroundMicrovolts / 2 * Math.Sqrt(1 - memory * memory);
            for (int i = 0; i < length; i++)
                waveform[i] += state = memory * state + Normal.Sample(random, 0, innovation);
        }

        return waveform;
    }

    private static Vector3 Gaussian(Random random) =>
        new((float)Normal.Sample(random, 0, 1), (float)Normal.Sample(random, 0, 1), (float)Normal.Sample(random, 0, 1));

    private static void Validate(SimulationOptions options)
    {
        Check.Positive(options.Seconds);
        Check.Positive(options.SamplingRateHz);
        Check.Positive(options.TrialSeconds);
        Check.That(options.Desynchronisation is >= 0 and <= 1, "from 0 to 1", options.Desynchronisation);
        Check.That(options.SwitchSeconds is null or >= 1, "at least 1", options.SwitchSeconds);
        Check.Share(options.SwitchDip);
        Check.That(options.TargetShare is null or (>= 0 and <= 1), "from 0 to 1", options.TargetShare);
        Check.That(
            options.FlickerHz is null
                || (options is { TargetShare: null, FlickerHz: [_, ..] lights }
                    && lights.All(hz => hz > 0 && hz < options.SamplingRateHz / 2)),
            "frequencies below half the sampling rate, in an experiment without targets",
            string.Join(", ", options.FlickerHz ?? []),
            nameof(options.FlickerHz)
        );
        Check.NotNegative(options.FlickerMicrovolts);
        Check.NotNegative(options.RhythmMicrovolts);
        Check.NotNegative(options.EvokedMicrovolts);
        Check.NotNegative(options.BlinksPerMinute);
        Check.NotNegative(options.BackgroundMicrovolts);
        Check.NotNegative(options.SensorNoiseMicrovolts);
    }
}
