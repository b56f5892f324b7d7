using EegFoundation.Encoders.Foundation;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Tests.Foundation;

public class FoundationEncoderTests : TorchTest
{
    private const int Rate = 128;

    [Theory]
    [InlineData(1, 5)]
    [InlineData(8, 3)]
    [InlineData(19, 100)]
    [InlineData(64, 10)]
    public void Squaring_gives_the_logarithm_and_the_root_of_an_eigendecomposition(int channels, int observations)
    {
        using var scope = NewDisposeScope();
        var data = Matrix<double>.Build.Random(channels, observations, seed: channels);
        var product = data.TransposeAndMultiply(data);
        var matrix = (product / product.Trace() + 0.05 / channels * Matrix<double>.Build.DenseIdentity(channels)) / 1.1;
        var eigen = matrix.Evd(Symmetricity.Symmetric);
        Matrix<double> InEigenbasis(Func<Tensor, Tensor> function)
        {
            float[] values = function(tensor(matrix.ToSingle().ToRowMajorArray(), [1, channels, channels])).ToFloats();
            return eigen.EigenVectors.Transpose()
                * Matrix<float>.Build.Dense(channels, channels, values).ToDouble()
                * eigen.EigenVectors;
        }

        var eigenvalues = eigen.D.Diagonal();
        (InEigenbasis(CovarianceFunctions.Logarithm) - Matrix<double>.Build.DenseOfDiagonalVector(eigenvalues.PointwiseLog()))
            .L2Norm()
            .Should()
            .BeLessThan(0.02);
        (InEigenbasis(CovarianceFunctions.InverseRoot) * eigen.D.PointwiseSqrt() - Matrix<double>.Build.DenseIdentity(channels))
            .L2Norm()
            .Should()
            .BeLessThan(0.07);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    public void Neither_the_unit_nor_an_offset_changes_anything(double gain)
    {
        using var scope = NewDisposeScope();
        using var encoder = FoundationOptions.Small.CreateEncoder();
        var batch = RandomBatch(7, 2 * Rate);

        var (plain, scaled) = (
            encoder.call(batch),
            encoder.call(new(batch.Samples.Plus(randn(7, 1)).Times(gain), batch.Montage))
        );

        Difference(scaled.Pooled, plain.Pooled).Should().BeLessThan(1e-3);
        Difference(scaled.Tokens, plain.Tokens).Should().BeLessThan(1e-3);
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(1.3, 6)]
    [InlineData(30, 120)]
    public void Any_length_works_and_silence_is_finite(double seconds, int tokens)
    {
        using var scope = NewDisposeScope();
        using var encoder = FoundationOptions.Small.CreateEncoder();
        var noise = RandomBatch(3, (int)(seconds * Rate), batch: 1);

        var output = encoder.call(new(cat([noise.Samples, zeros_like(noise.Samples)]), noise.Montage));

        output
            .Origins.Select(origin => origin.StartSample)
            .Should()
            .Equal(Enumerable.Range(0, tokens).Select(step => step * Rate / 4));
        output.Tokens.ToFloats().Concat(output.Pooled.ToFloats()).All(float.IsFinite).Should().BeTrue();
        Difference(output.Pooled[0], output.Pooled[1]).Should().BeGreaterThan(0.1);
    }

    [Theory]
    [InlineData(2, 17.5)]
    [InlineData(3.3, 8)]
    [InlineData(30, 43)]
    public void A_sine_is_at_its_frequency_in_a_window_of_any_length(double seconds, double hertz)
    {
        using var scope = NewDisposeScope();
        var window = WindowStatistics.Of(new(tensor(Samples.Sine(hertz, Rate, seconds)).view(1, 1, -1), Samples.Montage("Oz")));

        long strongest = window.LogPower(PeakDetector.Grid, whitened: false).argmax().item<long>();

        PeakDetector.Grid.Frequencies[strongest].Should().Be(hertz);
    }

    [Fact]
    public void Whitening_uncovers_a_local_sine_under_noise_that_all_channels_share()
    {
        using var scope = NewDisposeScope();
        var signal = randn(1, 1, 4 * Rate).Times(10).Plus(randn(1, 5, 4 * Rate).Times(0.3));
        signal[0, 2].add_(tensor(Samples.Sine(20, Rate, 4, amplitude: 1.5)));
        var window = WindowStatistics.Of(new(signal, Samples.Montage(Samples.Around)));
        double AboveMedian(bool whitened)
        {
            var spectrum = window.LogPower(PeakDetector.Grid, whitened)[0, 2];
            return spectrum[Array.IndexOf(PeakDetector.Grid.Frequencies, 20.0)].Minus(spectrum.median()).item<float>();
        }

        AboveMedian(whitened: true).Should().BeGreaterThan(AboveMedian(whitened: false) + 1);
    }

    [Fact]
    public void A_burst_shows_in_its_own_token_and_its_own_stretch_of_the_pooled_waveform()
    {
        using var scope = NewDisposeScope();
        using var encoder = FoundationOptions.Small.CreateEncoder();
        var signal = randn(1, 1, 4 * Rate);
        signal.narrow(2, 5 * Rate / 4, Rate / 4).add_(10);

        var output = encoder.call(new(signal, Samples.Montage("Cz")));

        Tensor WaveformOf(Tensor vectors) => vectors.narrow(-1, encoder.Width - RegionalWaveform.Width, RegionalWaveform.Width);
        WaveformOf(output.Tokens[0]).mean([1]).argmax().item<long>().Should().Be(5);
        WaveformOf(output.Pooled[0]).view(-1, 16).mean([0]).argmax().item<long>().Should().Be(5);
    }

    [Fact]
    public void Each_region_rests_on_the_sound_channels_that_are_nearest()
    {
        using var scope = NewDisposeScope();
        var mask = tensor([true, true, true, false, true, true], [2, 3]);

        // The first region lies beside the vertex.
        float[][] weights = new ScalpRegions(24, 15)
            .Weights(new EegBatch(zeros(2, 3, 1), Samples.Montage("Cz Fz Iz"), mask))
            .select(1, 0)
            .ToRows();

        weights[0][0].Should().BeGreaterThan(0.8f);
        weights[1].Should().Equal([0, 1, 0], (actual, expected) => Math.Abs(actual - expected) < 1e-3);
    }
}
