using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// A linear map of each patch's logarithmic power spectrum, giving [batch, channel, patch, width]. It hands a model the band
/// powers, which convolutions of a few taps learn only from far more data than a laboratory has.
/// </summary>
public sealed class SpectralPatchEncoder : nn.Module<EegBatch, Tensor>
{
    // In units of 100 µV, the power of a sine of 0.1 µV: quieter bins, such as those beyond a low-pass, all read alike.
    private const double PowerFloor = 1e-6;

    // The logarithm's usual middle and spread in EEG, so that the features are of order 1.
    private const double Middle = -9, Spread = 2;

    [ComponentName(Name = "proj")] private readonly Dense _projection;
    private readonly int _patchSamples;

    /// <summary>Creates the encoder with random weights, for signals in units of about 100 µV.</summary>
    public SpectralPatchEncoder(int patchSamples, int width) : base(nameof(SpectralPatchEncoder))
    {
        Check.Positive(patchSamples);
        int frequencies = patchSamples / 2 + 1;
        (_patchSamples, _projection) = (patchSamples, new(frequencies, width, deviation: 0.5 / Math.Sqrt(frequencies)));
        RegisterComponents();
    }

    /// <summary>Encodes every patch.</summary>
    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();

        // Scaled so that a sine's bin holds its amplitude.
        var window = hann_window(_patchSamples, device: input.Samples.device).Times(4.0 / _patchSamples);
        var power = view_as_real(fft.rfft(input.Patches(_patchSamples) * window)).Squared().sum(-1);
        var features = power.Plus(PowerFloor).log().Plus(-Middle).Times(1 / Spread);
        return _projection.call(features.to_type(input.ComputeType)).MoveToOuterDisposeScope();
    }
}
