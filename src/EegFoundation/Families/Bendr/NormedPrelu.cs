using EegFoundation.Layers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>A batch norm and a PReLU with one slope, over [batch, feature, ...].</summary>
internal sealed class NormedPrelu : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "norm")]
    private readonly RunningNorm _norm;

    [ComponentName(Name = "prelu")]
    private readonly Prelu _prelu = new();

    public NormedPrelu(int features)
        : base(nameof(NormedPrelu))
    {
        _norm = new(features);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        return _prelu.call(_norm.call(input)).MoveToOuterDisposeScope();
    }

    /// <summary>Over the rows of [row, feature] that a [row, 1] mask keeps. The others become zero.</summary>
    public Tensor OfRows(Tensor rows, Tensor keep)
    {
        using var scope = NewDisposeScope();
        return _prelu.call(_norm.OfRows(rows, keep)).MoveToOuterDisposeScope();
    }
}
