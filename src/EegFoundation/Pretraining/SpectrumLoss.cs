using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Pretraining;

/// <summary>HEAR's equation 11: the error of a predicted Fourier amplitude and phase of each patch.</summary>
public static class SpectrumLoss
{
    /// <summary>The mean squared errors against the patches' spectra, each standardised over the sound patches of its example. All examples count alike.</summary>
    /// <param name="amplitude">The prediction, [batch, token, sample / 2 + 1].</param>
    /// <param name="phase">The prediction, of the same shape.</param>
    /// <param name="patches">The signal, float32 [batch, token, sample].</param>
    /// <param name="mask">[batch, token], false for patches to ignore; or null.</param>
    public static (Tensor Amplitude, Tensor Phase) Compute(Tensor amplitude, Tensor phase, Tensor patches, Tensor? mask = null)
    {
        using var scope = NewDisposeScope();
        var sound = mask?.unsqueeze(-1);
        Tensor Error(Tensor predicted, Tensor actual)
        {
            var centred = actual.Minus(actual.MeanWhere(sound, [1, 2], keepAxes: true));
            var target = centred * centred.Squared().MeanWhere(sound, [1, 2], keepAxes: true).Plus(1e-12).rsqrt();
            return predicted.to_type(ScalarType.Float32).Minus(target).Squared().MeanWhere(sound, [1, 2]).mean();
        }

        return scope.MoveToOuter(Error(amplitude, Fourier.Magnitude(patches.detach())), Error(phase, Fourier.Phase(patches)));
    }
}
