using System.Numerics;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Signals.Tests.Simulation;

public class SimulatorTests
{
    private static readonly SimulationOptions Silent = new()
    {
        Montage = Samples.Montage("Fpz C3 C4 Pz C3-C4"),
        RhythmMicrovolts = 0,
        EvokedMicrovolts = 0,
        BlinksPerMinute = 0,
        BackgroundMicrovolts = 0,
        SensorNoiseMicrovolts = 0,
    };

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.7)]
    [InlineData(2.5)]
    public void A_radial_dipoles_potential_equals_its_Legendre_series(double angle)
    {
        const double Eccentricity = 0.6;
        double series = 0,
            cosine = Math.Cos(angle),
            previous = 1,
            legendre = cosine;
        for (int n = 1; n < 80; n++)
        {
            series += (2 * n + 1) * Math.Pow(Eccentricity, n - 1) * legendre;
            (previous, legendre) = (legendre, ((2 * n + 1) * cosine * legendre - n * previous) / (n + 1));
        }

        Dipole
            .Radial(Vector3.UnitZ, (float)Eccentricity)
            .PotentialAt(new((float)Math.Sin(angle), 0, (float)cosine))
            .Should()
            .BeApproximately((float)series, 1e-4f);
    }

    [Fact]
    public void The_seed_decides_the_sources_on_any_montage()
    {
        var options = new SimulationOptions
        {
            Montage = Samples.Montage("C3 C4 C3-C4"),
            SensorNoiseMicrovolts = 0,
            Seconds = 6,
        };
        var recording = EegSimulator.Simulate(options);

        EegSimulator.Simulate(options with { Montage = Samples.Montage("Oz C3") }).Read(1).Should().Equal(recording.Read(0));
        EegSimulator.Simulate(options with { Seed = 1 }).Read(0).Should().NotEqual(recording.Read(0));
        Samples
            .LargestDifference(recording.Read(2), [.. recording.Read(0).Zip(recording.Read(1), (c3, c4) => c3 - c4)])
            .Should()
            .BeLessThan(1e-3);
    }

    [Fact]
    public void A_hand_weakens_the_rhythm_on_the_other_side()
    {
        var recording = EegSimulator.Simulate(Silent with { RhythmMicrovolts = 20 });
        double Rms(int channel, string hand) =>
            Samples.Rms(
                recording
                    .Annotations.Where(e => e.Text == hand)
                    .SelectMany(e => recording.Read(channel).Skip((int)(e.OnsetSeconds * 250)).Take(750))
            );

        Rms(1, "right").Should().BeLessThan(0.5 * Rms(1, "left"));
        Rms(2, "left").Should().BeLessThan(0.5 * Rms(2, "right"));
    }

    [Fact]
    public void Responses_peak_over_Pz_at_300_ms_and_blinks_over_the_eyes()
    {
        float[] evoked = EegSimulator.Simulate(Silent with { EvokedMicrovolts = 10 }).Read(3)[..750];
        var blinking = EegSimulator.Simulate(Silent with { BlinksPerMinute = 1 });
        int blinkPeak = (int)((blinking.Annotations.Single(e => e.Text == "blink").OnsetSeconds + 0.2) * 250);

        Array.IndexOf(evoked, evoked.Max()).Should().Be(75);
        evoked.Max().Should().BeInRange(9, 10);
        blinking.Read(0)[blinkPeak].Should().BeGreaterThan(50).And.BeGreaterThan(5 * Math.Abs(blinking.Read(3)[blinkPeak]));
    }

    [Fact]
    public void Sensor_noise_has_the_stated_deviation() =>
        Samples.Rms(EegSimulator.Simulate(Silent with { SensorNoiseMicrovolts = 3 }).Read(0)).Should().BeApproximately(3, 0.1);
}
