using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>
/// Two graph convolutions with SAGPool between them, the mean of the kept nodes, and the alignment into the shared latent space:
/// [batch, step, channel, feature] to [batch, step, width]. A network that serves every layout cannot learn where a node lies, so it is
/// told, and its convolutions keep each node's own features.
/// </summary>
internal sealed class GraphNetwork : nn.Module<Tensor, ElectrodeGraph, Montage, Tensor>
{
    [ComponentName(Name = "position_embed")]
    private readonly CoordinateEmbedding? _positions;

    [ComponentName(Name = "convs")]
    private readonly ModuleList<GraphConvolution> _convolutions;

    [ComponentName(Name = "activations")]
    private readonly ModuleList<NormedPrelu> _activations;

    [ComponentName(Name = "pool")]
    private readonly SagPool _pool;

    [ComponentName(Name = "alignment")]
    private readonly ModuleList<nn.Module<Tensor, Tensor>> _alignment;
    private readonly double _dropout;

    public GraphNetwork(BendrGnnOptions options)
        : base(nameof(GraphNetwork))
    {
        var (features, width, shared) = (options.Features[^1], options.Width, options.Layouts is null);
        _positions = shared ? new(features) : null;
        _convolutions = new(new GraphConvolution(features, width, shared), new GraphConvolution(width, width, shared));
        _activations = new(new NormedPrelu(width), new NormedPrelu(width));
        (_pool, _dropout) = (new(width, options.KeptShare, shared), options.GraphDropout);
        _alignment = new(
            Dense.Scaled(width, width),
            new Prelu(),
            Dense.Scaled(width, width),
            new Prelu(),
            Dense.Scaled(width, width)
        );
        RegisterComponents();
    }

    public override Tensor forward(Tensor nodes, ElectrodeGraph graph, Montage montage)
    {
        using var scope = NewDisposeScope();
        if (_positions?.call(montage) is { } positions)
            nodes = (nodes * positions.Times(2).Plus(1)).Plus(positions);
        (nodes, graph) = _pool.call(Convolve(0, nodes, graph), graph);
        nodes = this.Dropout(Convolve(1, this.Dropout(nodes, _dropout), graph), _dropout);
        return _alignment
            .Aggregate(nodes.MeanWhere(graph.Present.unsqueeze(-1), [2]), (values, layer) => layer.call(values))
            .MoveToOuterDisposeScope();
    }

    private Tensor Convolve(int layer, Tensor nodes, ElectrodeGraph graph)
    {
        var convolved = _convolutions[layer].call(nodes, graph);
        var present = graph.Present.expand(convolved.shape[..3]).reshape(-1, 1);
        return _activations[layer].OfRows(convolved.flatten(0, 2), present).view(convolved.shape);
    }
}
