using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// Kipf and Welling's graph convolution, D^(−1/2) A D^(−1/2) X W + b, over float32 [..., node, feature]. The degrees count present
/// nodes only, and absent nodes give zeros.
/// </summary>
public sealed class GraphConvolution : nn.Module<Tensor, ElectrodeGraph, Tensor>
{
    [ComponentName(Name = "neighbours")]
    private readonly Dense _neighbours;

    [ComponentName(Name = "root")]
    private readonly Dense? _root;

    /// <summary>Creates the layer with random weights.</summary>
    /// <param name="inputs">A node's features.</param>
    /// <param name="outputs">Its new features.</param>
    /// <param name="rootWeight">
    /// Adds a map of each node's own features. Without it, electrodes that are all neighbours, as on a headband, become alike.
    /// </param>
    public GraphConvolution(int inputs, int outputs, bool rootWeight = false)
        : base(nameof(GraphConvolution))
    {
        (_neighbours, _root) = (Dense.Scaled(inputs, outputs), rootWeight ? Dense.Scaled(inputs, outputs, bias: false) : null);
        RegisterComponents();
    }

    /// <summary>Convolves each graph.</summary>
    public override Tensor forward(Tensor input1, ElectrodeGraph input2)
    {
        using var scope = NewDisposeScope();
        var (nodes, graph) = (input1, input2);
        var present = graph.Present.to_type(nodes.dtype).unsqueeze(-1);
        var scale = graph.Adjacency.MatrixTimes(present).clamp_min(Held(1)).rsqrt() * present;
        var output = _neighbours.call(graph.Adjacency.MatrixTimes(nodes * scale) * scale);
        return ((_root is null ? output : output.Plus(_root.call(nodes))) * present).MoveToOuterDisposeScope();
    }
}
