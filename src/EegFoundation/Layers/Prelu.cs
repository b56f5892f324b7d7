using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A rectifier with one learned slope for negative values.</summary>
internal sealed class Prelu : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _slope = Initial.Constant(0.25, 1);

    public Prelu()
        : base(nameof(Prelu)) => RegisterComponents();

    /// <summary>Written out, because the gradient of libtorch's own is not vectorised.</summary>
    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        return input.addcmul(input.neg().relu_(), _slope.neg().Plus(1), Held(1)).MoveToOuterDisposeScope();
    }
}
