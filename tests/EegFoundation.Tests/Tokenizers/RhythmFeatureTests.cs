using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Tokenizers;

public class RhythmFeatureTests : TorchTest
{
    private const int Correlations = RhythmFeatures.Bins,
        LocalShares = Correlations + 3 * RhythmFeatures.Bands;

    [Fact]
    public void The_spectrum_follows_a_tone_in_time_and_is_the_same_in_any_recipe()
    {
        using var scope = NewDisposeScope();
        static float[][] Of(Recipe recipe)
        {
            int rate = (int)recipe.SamplingRateHz;
            double amplitude = 10 / recipe.MicrovoltsPerUnit;
            float[] tones = [.. Samples.Sine(13, rate, 3, amplitude), .. Samples.Sine(17, rate, 3, amplitude)];
            return new RhythmFeatures(recipe).Of(new(tensor(tones).view(1, 1, -1), Net(1)), [rate, 5 * rate])[0, 0].ToRows();
        }

        var (hear, eegpt) = (Of(Recipe.Hear), Of(Recipe.Eegpt));

        hear.Select(moment => Array.IndexOf(moment, moment[..RhythmFeatures.Bins].Max()) + 1).Should().Equal(13, 17);
        (hear[0][12] - hear[0][30]).Should().BeApproximately(MathF.Log(100 * MathF.Pow(13, 1.3f) / 0.01f), 0.05f);
        Samples.LargestDifference(hear[0][..RhythmFeatures.Bins], eegpt[0][..RhythmFeatures.Bins]).Should().BeLessThan(0.05);
    }

    [Theory]
    [InlineData(1, 0.25)]
    [InlineData(-1, 2.25)]
    public void Coupling_equals_a_case_worked_by_hand(float sign, double localShare)
    {
        using var scope = NewDisposeScope();
        const int Alpha = 2;
        var tone = tensor(Samples.Sine(10, 200, 2, amplitude: 0.5));

        // Cz is C3's only neighbour and holds half of its signal, so (1 ∓ 0.5)² of C3's power is its own.
        var batch = new EegBatch(stack([tone, tone.Times(0.5 * sign)]).unsqueeze(0), Samples.Montage("C3 Cz"));
        float[] features = new RhythmFeatures(Recipe.Hear).Of(batch, [200])[0, 0, 0].ToFloats();

        features[Correlations + RhythmFeatures.Bands + Alpha].Should().BeApproximately(3 * sign, 0.02f);
        features[LocalShares + Alpha].Should().BeApproximately((float)(1.5 * (Math.Log(localShare) + 0.5)), 1e-3f);
    }

    [Fact]
    public void The_topography_tells_left_from_right_and_ignores_order_time_and_masked_channels()
    {
        using var scope = NewDisposeScope();
        using var reader = new TopographyReader(parts: 1, width: 1, Recipe.Hear);
        float[] Read(string labels, float[] tokens, bool[]? sound = null)
        {
            var montage = Samples.Montage(labels);
            var batch = new EegBatch(zeros(1, montage.Count, 2), montage, sound is null ? null : tensor(sound).unsqueeze(0));
            return reader.call(EncoderOutput.PerChannel(tensor(tokens).view(1, -1, 1), batch, stepSamples: 1)).ToFloats();
        }

        float[] left = Read("C3 C4", [4, 2, 1, 1]);

        left[0].Should().Be(2);
        left[1 + RhythmFeatures.CouplingCount]
            .Should()
            .BeApproximately(-0.66f, 0.05f, "C3 lies 6.6 cm to the left and is 1 above the mean");
        Samples.LargestDifference(Read("C4 Oz C3", [0, 2, 9, 9, 3, 3], [true, false, true]), left).Should().BeLessThan(1e-6);
    }
}
