using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Layers;

/// <summary>Graphs of one size, for <see cref="GraphConvolution"/> and <see cref="SagPool"/>. The leading axes broadcast.</summary>
/// <param name="Adjacency">float32 [..., node, node], symmetric, with ones on the diagonal.</param>
/// <param name="Present">Boolean [..., node], false for nodes that count as removed, with their edges.</param>
public sealed record ElectrodeGraph(Tensor Adjacency, Tensor Present)
{
    // Electrodes at the same distance are neighbours alike, whatever their order.
    private const double TieMetres = 1e-5;

    /// <summary>Links each present channel with its nearest present ones, and those with it. A bipolar channel lies midway.</summary>
    /// <param name="montage">The nodes.</param>
    /// <param name="present">Boolean [..., channel].</param>
    /// <param name="neighbours">The nearest channels, the channel itself included.</param>
    public static ElectrodeGraph Of(Montage montage, Tensor present, int neighbours)
    {
        Check.Positive(neighbours);
        using var scope = NewDisposeScope();
        var (first, second) = MontageTensors.Positions(montage, BipolarRule.BothElectrodes, present.device);
        var centres = first.Plus(second).Times(0.5 * MontageTensors.MetresPerUnit);
        var distances = centres
            .unsqueeze(1)
            .Minus(centres.unsqueeze(0))
            .Squared()
            .sum(-1)
            .sqrt()
            .Plus(present.logical_not().to_type(ScalarType.Float32).unsqueeze(-2));
        var reach = distances.sort(-1).Values.narrow(-1, Math.Min(neighbours, montage.Count) - 1, 1);
        var near = distances.le(reach.Plus(TieMetres)).logical_and(present.unsqueeze(-1)).logical_and(present.unsqueeze(-2));
        return new(near.logical_or(near.transpose(-1, -2)).to_type(ScalarType.Float32).MoveToOuterDisposeScope(), present);
    }
}
