using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// HEAR's spatial embedding (equation 1): an MLP f from an electrode's position to a vector, [channel, width].
/// A channel from p to q gets f((p + q) / 2) + f(p) − f(q): where it lies, and which way it points. For a
/// referential channel q = p, which leaves f(p), so bipolar channels need no parameters of their own.
/// </summary>
public sealed class CoordinateEmbedding : nn.Module<Montage, Tensor>
{
    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp;
    private readonly BipolarRule _rule;
    private readonly InferenceCache<Montage> _cache = new();

    /// <summary>Creates the embedding with random weights.</summary>
    public CoordinateEmbedding(int width, BipolarRule rule = BipolarRule.BothElectrodes)
        : base(nameof(CoordinateEmbedding))
    {
        // Three inputs need larger weights than a token's hundreds, or position would be lost beside the signal.
        (_mlp, _rule) = (new(new(3, width, deviation: 1), new(width, width, deviation: 0.5 / Math.Sqrt(width))), rule);
        RegisterComponents();
    }

    /// <summary>Embeds each channel, in float32.</summary>
    public override Tensor forward(Montage input)
    {
        using var scope = NewDisposeScope();
        return _cache.Get(input, parameters(), () => Embed(input)).MoveToOuterDisposeScope();
    }

    private Tensor Embed(Montage montage)
    {
        var (first, second) = MontageTensors.Positions(montage, _rule, parameters().First().device);
        var embedded = _mlp.call(stack([first.Plus(second).Times(0.5), first, second])).unbind(0);
        return embedded[0].Plus(embedded[1].Minus(embedded[2]));
    }
}
