using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// EEG-X's signal embedding (equations 1 and 2): a linear map of the Fourier magnitudes of overlapping patches, giving
/// [batch, channel, patch, width]. If the patches do not reach the end of the window, one more ends there.
/// </summary>
public sealed class SpectrogramTokenizer : nn.Module<EegBatch, Tensor>
{
    // In units of 20 µV: a sine of 0.04 µV, and the logarithm of one of 1 µV.
    private const double MagnitudeFloor = 0.002,
        UsualLogMagnitude = -3;

    [ComponentName(Name = "proj")]
    private readonly Dense _projection;
    private readonly int _patchSamples;
    private readonly int _hop;
    private readonly bool _logarithmic;

    /// <summary>Creates the tokenizer with random weights, for signals in units of about 20 µV.</summary>
    /// <param name="patchSamples">The samples of a patch.</param>
    /// <param name="overlapSamples">Those that it shares with the next.</param>
    /// <param name="width">Of a token.</param>
    /// <param name="logarithmic">Maps the logarithm of the magnitudes, so that weak fast rhythms count beside strong slow ones.</param>
    public SpectrogramTokenizer(int patchSamples, int overlapSamples, int width, bool logarithmic = true)
        : base(nameof(SpectrogramTokenizer))
    {
        Check.That(patchSamples >= 2, "at least 2", patchSamples);
        Check.That(overlapSamples >= 0 && overlapSamples < patchSamples, $"from 0 to {patchSamples - 1}", overlapSamples);
        (_patchSamples, _hop, _logarithmic) = (patchSamples, patchSamples - overlapSamples, logarithmic);
        _projection = Dense.Scaled(patchSamples / 2 + 1, width);
        RegisterComponents();
    }

    /// <summary>The first sample of each patch of a window.</summary>
    public IReadOnlyList<int> PatchStarts(int samples)
    {
        int last = Math.Max(0, samples - _patchSamples);
        return [.. Enumerable.Range(0, (last + _hop - 1) / _hop + 1).Select(patch => Math.Min(patch * _hop, last))];
    }

    /// <summary>[batch, channel, patch, bin] in float32, under a Hann window and scaled so that a sine's bin holds its amplitude.</summary>
    public Tensor Magnitudes(EegBatch batch)
    {
        using var scope = NewDisposeScope();
        int length = (int)batch.Samples.shape[2];
        var samples = nn.functional.pad(batch.SoundSamples(), (0, Math.Max(0, _patchSamples - length)));
        var patches = stack(PatchStarts(length).Select(start => samples.narrow(2, start, _patchSamples)), dim: 2);
        return Fourier.Magnitude(patches * hann_window(_patchSamples, device: samples.device).Times(4.0 / _patchSamples))
            .MoveToOuterDisposeScope();
    }

    /// <summary>Embeds every patch.</summary>
    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var magnitudes = Magnitudes(input);
        var features = _logarithmic
            ? magnitudes.Plus(MagnitudeFloor).log().Plus(-UsualLogMagnitude)
            : magnitudes.Times(Math.Exp(-UsualLogMagnitude) / 4);
        return _projection.call(features.to_type(input.ComputeType)).MoveToOuterDisposeScope();
    }
}
