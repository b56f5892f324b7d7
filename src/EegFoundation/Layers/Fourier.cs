using EegFoundation.Runtime;

namespace EegFoundation.Layers;

/// <summary>
/// Spectra of real signals along their last axis, in real arithmetic. On CUDA, libtorch compiles the complex <c>abs</c> and
/// <c>angle</c> at run time, with a library that TorchSharp's package ships under a name that it does not find.
/// </summary>
internal static class Fourier
{
    // Keeps the root's gradient finite on a silent signal.
    private const double TinyPower = 1e-30;

    public static Tensor Power(Tensor signals)
    {
        using var scope = NewDisposeScope();
        var (real, imaginary) = Parts(signals);
        return (real * real).addcmul(imaginary, imaginary, Held(1)).MoveToOuterDisposeScope();
    }

    public static Tensor Magnitude(Tensor signals)
    {
        using var scope = NewDisposeScope();
        return Power(signals).Plus(TinyPower).sqrt().MoveToOuterDisposeScope();
    }

    /// <summary>From -π to π. It is a target to predict, so no gradient flows through it.</summary>
    public static Tensor Phase(Tensor signals)
    {
        using var scope = NewDisposeScope();
        var (real, imaginary) = Parts(signals.detach());
        return imaginary.atan2(real).MoveToOuterDisposeScope();
    }

    private static (Tensor Real, Tensor Imaginary) Parts(Tensor signals)
    {
        var parts = view_as_real(fft.rfft(signals));
        return (parts.select(-1, 0), parts.select(-1, 1));
    }
}
