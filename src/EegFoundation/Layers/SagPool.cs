using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// Self-attention graph pooling (Lee, Lee and Kang, 2019). A graph convolution scores the nodes; the best ⌈ratio × present⌉ stay,
/// multiplied by the tanh of their score. The others become absent and zero, so that graphs of any size share a batch.
/// </summary>
public sealed class SagPool : nn.Module<Tensor, ElectrodeGraph, (Tensor Nodes, ElectrodeGraph Graph)>
{
    [ComponentName(Name = "scorer")]
    private readonly GraphConvolution _scorer;
    private readonly double _ratio;

    /// <summary>Creates the layer with random weights.</summary>
    /// <param name="features">Of a node.</param>
    /// <param name="ratio">The share of the nodes that stays. Nodes that tie with the last one stay too.</param>
    /// <param name="rootWeight">See <see cref="GraphConvolution"/>.</param>
    public SagPool(int features, double ratio, bool rootWeight = false)
        : base(nameof(SagPool))
    {
        Check.That(ratio is > 0 and <= 1, "above 0 and at most 1", ratio);
        (_scorer, _ratio) = (new(features, 1, rootWeight), ratio);
        RegisterComponents();
    }

    /// <summary>Pools float32 [..., node, feature].</summary>
    public override (Tensor Nodes, ElectrodeGraph Graph) forward(Tensor input1, ElectrodeGraph input2)
    {
        // Rounding, which depends on the order of the nodes, must not break a tie.
        const double Tie = 1e-5;
        using var scope = NewDisposeScope();
        var (nodes, graph) = (input1, input2);
        var scores = _scorer.call(nodes, graph).squeeze(-1);
        var present = graph.Present.expand_as(scores);
        var ranked = scores.detach().masked_fill(present.logical_not(), Held(double.NegativeInfinity));
        var last = present
            .sum(-1, keepdim: true)
            .to_type(ScalarType.Float64)
            .Times(_ratio)
            .Plus(-1 - 1e-9)
            .ceil()
            .clamp_min(Held(0));
        var lowest = ranked.sort(-1, descending: true).Values.gather(-1, last.to_type(ScalarType.Int64));
        var kept = ranked.ge(lowest.Plus(-Tie)).logical_and(present);
        var pooled = nodes * (scores.tanh() * kept.to_type(nodes.dtype)).unsqueeze(-1);
        return (pooled.MoveToOuterDisposeScope(), graph with { Present = kept.MoveToOuterDisposeScope() });
    }
}
