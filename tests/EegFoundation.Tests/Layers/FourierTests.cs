using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Layers;

public class FourierTests : TorchTest
{
    [Theory]
    [InlineData(50)]
    [InlineData(51)]
    public void Magnitude_and_phase_are_those_of_the_complex_spectrum(int samples)
    {
        using var scope = NewDisposeScope();
        var signals = randn(3, 4, samples);

        Difference(Fourier.Magnitude(signals), fft.rfft(signals).abs()).Should().BeLessThan(1e-5);
        Difference(Fourier.Phase(signals), fft.rfft(signals).angle()).Should().BeLessThan(1e-6);
    }

    [Fact]
    public void A_silent_signal_has_a_gradient_of_zero()
    {
        using var scope = NewDisposeScope();
        var silence = zeros([2, 16], requires_grad: true);

        Fourier.Magnitude(silence).sum().backward();

        silence.grad!.ToFloats().Should().OnlyContain(value => value == 0);
    }
}
