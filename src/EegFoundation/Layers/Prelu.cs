using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A rectifier with one learned slope for negative values.</summary>
internal sealed class Prelu : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _slope = new(tensor(new[] { 0.25f }));

    public Prelu()
        : base(nameof(Prelu)) => RegisterComponents();

    public override Tensor forward(Tensor input) => input.prelu(_slope);
}
