using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// HEAR's attention bias (equation 7): an MLP from the offset between two channels to one score for each head,
/// [head, query channel, key channel]. A bipolar channel lies midway between its electrodes.
/// </summary>
public sealed class SpatialBias : nn.Module<Montage, Tensor>
{
    private const int HiddenWidth = 64;

    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp;
    private readonly BipolarRule _rule;
    private readonly InferenceCache<Montage> _cache = new();

    /// <summary>Creates the bias with random weights.</summary>
    public SpatialBias(int heads, BipolarRule rule = BipolarRule.BothElectrodes)
        : base(nameof(SpatialBias))
    {
        (_mlp, _rule) = (new(new(3, HiddenWidth, deviation: 1), new(HiddenWidth, heads, deviation: 0.1)), rule);
        RegisterComponents();
    }

    /// <summary>Scores every pair of channels, in float32.</summary>
    public override Tensor forward(Montage input)
    {
        using var scope = NewDisposeScope();
        return _cache.Get(input, parameters(), () => Score(input)).MoveToOuterDisposeScope();
    }

    private Tensor Score(Montage montage)
    {
        var (first, second) = MontageTensors.Positions(montage, _rule, parameters().First().device);
        var centres = first.Plus(second).Times(0.5);
        return _mlp.call(centres.unsqueeze(1).Minus(centres.unsqueeze(0))).permute(2, 0, 1);
    }
}
