using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>Layer normalisation with float32 parameters that computes in the type of its input.</summary>
internal sealed class Norm : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter _bias;
    private readonly double _epsilon;

    public Norm(int width, double epsilon = 1e-6)
        : base(nameof(Norm))
    {
        (_weight, _bias, _epsilon) = (Initial.Ones(width), Initial.Zeros(width), epsilon);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();

        // The CPU kernel takes float32 parameters with any input, and then sums their gradient in float32 too.
        var (weight, bias) = input.device_type == DeviceType.CPU ? (_weight, _bias) : (_weight.Like(input), _bias.Like(input));
        return nn.functional.layer_norm(input, _weight.shape, weight, bias, _epsilon).MoveToOuterDisposeScope();
    }
}
