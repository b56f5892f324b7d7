using EegFoundation.Layers;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// The temporal encoder that HEAR takes from LaBraM: three small convolutions along each patch of each channel,
/// giving [batch, channel, patch, width]. Its normalisation spans the sound channels of an example, so loud
/// patches stay louder than quiet ones and masked channels change nothing.
/// </summary>
public sealed class TemporalPatchEncoder : nn.Module<EegBatch, Tensor>
{
    private const int Stride = PatchConvolution.Filters;

    [ComponentName(Name = "stages")]
    private readonly ModuleList<PatchConvolution> _stages;

    [ComponentName(Name = "proj")]
    private readonly Dense? _projection;
    private readonly int _patchSamples;

    /// <summary>Creates the encoder with random weights.</summary>
    /// <param name="patchSamples">The length of a patch, a multiple of 8. The convolutions give as many features.</param>
    /// <param name="width">The width of a token. A linear layer follows where it is not the patch length.</param>
    public TemporalPatchEncoder(int patchSamples, int width)
        : this(patchSamples, width, PatchConvolution.Filters) { }

    /// <summary>With the other sizes of LaBraM and CBraMod. A token's features are ordered by step, then by filter.</summary>
    internal TemporalPatchEncoder(
        int patchSamples,
        int width,
        int filters,
        int kernel = 15,
        int stride = Stride,
        int groups = PatchConvolution.Groups
    )
        : base(nameof(TemporalPatchEncoder))
    {
        Check.That(patchSamples > 0 && patchSamples % stride == 0, $"a positive multiple of {stride}", patchSamples);
        Check.That(filters > 0 && filters % groups == 0, $"a positive multiple of {groups}", filters);
        int features = patchSamples / stride * filters;
        _patchSamples = patchSamples;
        _stages = new([
            new(1, kernel, stride, filters, groups),
            new(filters, kernel: 3, stride: 1, filters, groups),
            new(filters, kernel: 3, stride: 1, filters, groups),
        ]);
        _projection = width == features ? null : Dense.Scaled(features, width);
        RegisterComponents();
    }

    /// <summary>Encodes every patch.</summary>
    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var patches = input.Patches(_patchSamples).to_type(input.ComputeType);
        var mask = input.Mask?.repeat_interleave(patches.shape[2], dim: 1);

        // [batch, channel, patch, sample] to [batch, channel × patch, sample], and back
        var tokens = _stages
            .Aggregate(patches.flatten(1, 2), (features, stage) => stage.call(features, mask))
            .view([.. patches.shape[..3], -1]);
        return (_projection?.call(tokens) ?? tokens).MoveToOuterDisposeScope();
    }
}
