using EegFoundation.Layers;
using EegFoundation.Pretraining;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Pretraining;

public class WaveformLossTests : TorchTest
{
    [Fact]
    public void The_targets_follow_a_slow_wave_from_left_to_right_and_not_the_mains_or_the_reference()
    {
        using var scope = NewDisposeScope();
        using var loss = new WaveformLoss(width: 4, stepSamples: 50, samplingRateHz: 200);
        var montage = Samples.Montage("C3 Cz C4");
        float[] wave = Samples.Sine(2, 200, 2, amplitude: 1),
            hum = Samples.Sine(60, 200, 2, amplitude: 3),
            reference = Samples.Noise(400, 0);
        float[] Channel(float side) => [.. reference.Select((shared, i) => shared + side * (wave[i] + hum[i]))];
        var batch = new EegBatch(tensor((float[])[.. Channel(-1), .. Channel(0), .. Channel(1)], [1, 3, 400]), montage);

        // Five bins of ten samples in each step, of which the first pattern is the slope from left to right.
        float[] slope = loss.WavesOf(batch).narrow(2, 0, 5).ToFloats();

        // A Hann window of 20 samples sums to 10, and passes 97 % of 2 Hz.
        float[] x = MontageTensors.Positions(montage, BipolarRule.BothElectrodes, CPU).First.select(1, 0).ToFloats();
        double size = 10 * 0.974 * (x[2] - x[0]) / 3;
        float[] expected =
            [.. Enumerable.Range(0, 40).Select(bin => (float)(size * Math.Sin(Math.Tau * 2 * (10 * bin + 4.5) / 200)))];
        Samples.LargestDifference(slope[1..^1], expected[1..^1]).Should().BeLessThan(0.01 * size);
    }

    [Fact]
    public void The_targets_depend_neither_on_the_order_of_the_channels_nor_on_masked_ones()
    {
        using var scope = NewDisposeScope();
        using var loss = new WaveformLoss(width: 4, stepSamples: 24, samplingRateHz: 256);
        var batch = RandomBatch(channels: 5, batch: 1);
        var spoilt = batch.Samples.clone();
        spoilt[0, 2] = tensor(float.NaN);
        var masked = new EegBatch(spoilt, batch.Montage, tensor(new[,] { { true, true, false, true, true } }));

        Difference(loss.WavesOf(masked), loss.WavesOf(batch.SelectChannels([4, 0, 3, 1]))).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void Each_pattern_counts_alike_however_loud_it_is()
    {
        using var scope = NewDisposeScope();
        var waves = randn(2, 6, ScalpPatterns.Count, 3);
        float Mismatch(params float[] gains) =>
            WaveformLoss.Mismatch((waves * tensor(gains).unsqueeze(1)).flatten(2), waves.flatten(2)).item<float>();

        Mismatch(1, 2, 3, 4, 5, 6, 7, 800).Should().BeApproximately(0, 1e-5f);
        Mismatch(-0.01f, 1, 1, 1, 1, 1, 1, 1).Should().BeApproximately(2f / 8, 1e-5f);
        Mismatch(0, 0, 0, 0, 1, 1, 1, 1).Should().BeApproximately(0.5f, 1e-5f);
    }
}
