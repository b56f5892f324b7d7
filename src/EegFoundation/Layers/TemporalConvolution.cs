using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A convolution over float32 [batch, feature, step] that gives ⌈steps / stride⌉ outputs.</summary>
internal sealed class TemporalConvolution : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter? _bias;
    private readonly int _stride;

    public TemporalConvolution(int inputs, int outputs, int kernel, int stride = 1, bool bias = true)
        : base(nameof(TemporalConvolution))
    {
        (_weight, _bias, _stride) = (
            Initial.Normal(1 / Math.Sqrt(inputs * kernel), outputs, inputs, kernel),
            bias ? Initial.Zeros(outputs) : null,
            stride
        );
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        long kernel = _weight.shape[2];
        var padded = kernel % 2 == 0 ? nn.functional.pad(input, (0, 1)) : input;
        return padded.Convolve(_weight, _bias, _stride, padding: (kernel - 1) / 2).MoveToOuterDisposeScope();
    }
}
