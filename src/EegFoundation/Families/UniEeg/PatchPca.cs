using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>The largest principal components of patches, scaled so that their mean squared error is of the size of the pixels'.</summary>
internal sealed class PatchPca : nn.Module
{
    [ComponentName(Name = "mean")]
    private readonly Tensor _mean;

    // [pixel, component], all zero until it is fitted.
    [ComponentName(Name = "axes")]
    private readonly Tensor _axes;
    private readonly double _scale;
    private bool _fitted;

    public PatchPca(int pixels, int components)
        : base(nameof(PatchPca))
    {
        (_mean, _axes, _scale) = (zeros(pixels), zeros(pixels, components), Math.Sqrt((double)components / pixels));
        RegisterComponents();
    }

    /// <summary>Takes the axes from the first patches that it is given, [..., pixel], and keeps them.</summary>
    public void FitOnce(Tensor patches)
    {
        using var scope = NewDisposeScope();
        _fitted = _fitted || _axes.any().item<bool>();
        if (_fitted)
            return;
        var rows = patches.flatten(0, -2).to_type(ScalarType.Float64);
        _mean.copy_(rows.mean([0]));
        var centred = rows.Minus(_mean);
        _axes.copy_(linalg.eigh(centred.t().MatrixTimes(centred), 'L').Item2.flip(1).narrow(1, 0, _axes.shape[1]));
    }

    public Tensor Project(Tensor patches) => patches.Minus(_mean).MatrixTimes(_axes).Times(_scale);

    public Tensor Restore(Tensor components) => components.Times(1 / _scale).MatrixTimes(_axes.t()).Plus(_mean);
}
