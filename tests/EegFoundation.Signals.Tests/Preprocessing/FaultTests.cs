using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Preprocessing;

public class FaultTests
{
    private static readonly string[] Labels = ["C3", "Cz", "C4", "Pz"];

    [Theory]
    [InlineData(float.NaN, 1, FaultKind.Missing)]
    [InlineData(float.NegativeInfinity, 300, FaultKind.Missing)]
    [InlineData(3000f, 200, FaultKind.Flat)]
    [InlineData(1e30f, 1, FaultKind.Implausible)]
    public void A_fault_is_reported_and_masked_and_does_not_spread(float value, int samples, FaultKind kind)
    {
        float[][] channels = Clean();
        var clean = Prepare(channels);
        channels[1].AsSpan(9 * 250, samples).Fill(value);

        var prepared = Prepare(channels);
        var batch = new BatchLoader(prepared.Windows(4), new() { Shuffle = false }).Read().Single();

        prepared
            .Faults.Should()
            .ContainSingle()
            .Which.Should()
            .BeEquivalentTo(
                new
                {
                    Channel = 1,
                    Kind = kind,
                    StartSample = 9 * 200,
                }
            );
        prepared.Warnings.Should().ContainMatch($"{kind}*\"Cz\"*");
        batch.Mask.Index().Where(entry => !entry.Item).Select(entry => entry.Index).Should().Equal(2 * Labels.Length + 1);
        batch.Samples.Max(Math.Abs).Should().BeLessThan(1);
        foreach (var (ours, unharmed) in prepared.Read(6 * 200, 400).Zip(clean.Read(6 * 200, 400)))
            Samples.LargestDifference(ours, unharmed).Should().BeLessThan(0.005);
    }

    [Fact]
    public void A_dead_channel_does_not_count_in_the_average()
    {
        float[][] channels = Clean();
        Array.Fill(channels[3], 8000);
        var without = Recipe.Hear.Apply(Recording.FromSamples(Labels[..3], channels[..3], 250));

        float[][] output = Prepare(channels).Read(0, 4000);

        Samples.LargestDifference(output[0], without.Read(0, 4000)[0]).Should().BeLessThan(1e-6);
        output[3].Should().OnlyContain(value => value == 0);
    }

    [Fact]
    public void A_window_without_a_sound_channel_is_left_out()
    {
        float[][] channels = Clean();
        foreach (float[] channel in channels)
            channel[5 * 250] = float.NaN;

        Prepare(channels).Windows(4).Select(window => window.OnsetSeconds).Should().Equal(0, 8, 12, 16);
    }

    [Theory]
    [InlineData(1e-6f)]
    [InlineData(1e-3f)]
    [InlineData(1e3f)]
    public void A_wrong_unit_is_an_error_that_names_the_remedy(float factor) =>
        FluentActions
            .Invoking(() => Prepare([.. Clean().Select(channel => channel.Select(value => value * factor).ToArray())]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("night has no usable signal*Implausible*--unit*");

    // Each channel has its own amplifier offset, which a careless repair would turn into a step.
    private static float[][] Clean() =>
        [.. Labels.Select((_, seed) => Samples.Noise(20 * 250, seed).Select(value => value + 1000 * seed).ToArray())];

    private static PreparedRecording Prepare(float[][] channels) =>
        Recipe.Hear.Apply(Recording.FromSamples(Labels, channels, 250, name: "night"));
}
