using EegFoundation.Encoders.EegX;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.EegX;

/// <summary>EEG-X's decoder: transformer blocks, then a transposed convolution from each channel's tokens to its samples.</summary>
internal sealed class SignalDecoder : nn.Module<Tensor, Tensor?, Tensor>
{
    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "deconv")]
    private readonly Dense _kernel;

    public SignalDecoder(EegXOptions options, int layers)
        : base(nameof(SignalDecoder))
    {
        (_transformer, _kernel) = (new(options.Blocks, layers), new(options.Width, options.PatchSamples, bias: false));
        RegisterComponents();
    }

    public override Tensor forward(Tensor tokens, Tensor? mask) => _transformer.call(tokens, mask);

    /// <summary>[..., patch, width] to float32 [..., sample]. Written as an overlap-add, because the last patch may be out of step.</summary>
    public Tensor Deconvolve(Tensor tokens, IReadOnlyList<int> starts, long samples)
    {
        using var scope = NewDisposeScope();
        return _kernel
            .call(tokens)
            .to_type(ScalarType.Float32)
            .unbind(-2)
            .Zip(starts, (patch, start) => nn.functional.pad(patch, (start, samples - start - patch.shape[^1])))
            .Aggregate((sum, patch) => sum.Plus(patch))
            .MoveToOuterDisposeScope();
    }
}
