using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A rectifier with one learned slope for negative values.</summary>
internal sealed class Prelu : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _slope = Initial.Constant(0.25, 1);

    public Prelu()
        : base(nameof(Prelu)) => RegisterComponents();

    public override Tensor forward(Tensor input) => input.prelu(_slope);
}
