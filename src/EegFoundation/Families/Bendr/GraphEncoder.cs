using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>BENDR-GNN's first stage (the paper's Figure 5): temporal blocks on each electrode, then a graph at each step.</summary>
internal sealed class GraphEncoder : LatentEncoder
{
    [ComponentName(Name = "temporal")]
    private readonly ModuleList<TemporalBlock> _temporal;

    [ComponentName(Name = "graphs")]
    private readonly ModuleList<GraphNetwork> _networks;
    private readonly BendrGnnOptions _options;

    public GraphEncoder(BendrGnnOptions options)
        : base(nameof(GraphEncoder), options.Pooling)
    {
        _temporal = new([.. options.Features.Select((_, stage) => new TemporalBlock(options, stage))]);
        _networks = new([.. Enumerable.Range(0, options.Layouts?.Count ?? 1).Select(_ => new GraphNetwork(options))]);
        _options = options;
        RegisterComponents();
    }

    public override ChannelUse UseOf(Montage montage)
    {
        NetworkOf(montage);
        return new([.. montage.Select(channel => channel.Name)]);
    }

    public override int WorkPerStep(int channels) => channels * _options.Features[0] / 64 + 1;

    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var network = NetworkOf(input.Layout);

        // [batch × channel, feature, step] to [batch, step, channel, feature]
        var nodes = (_options.LowPassHz is { } hz ? LowPassed(input.SoundSamples(), hz) : input.Samples)
            .flatten(0, 1)
            .unsqueeze(1)
            .MapWhere(input.HostMask, electrodes => _temporal.Aggregate(electrodes, (features, block) => block.call(features)))
            .unflatten(0, -1, input.Montage.Count)
            .permute(0, 3, 1, 2);
        var present = input.Mask?.unsqueeze(1) ?? ones([input.Montage.Count], ScalarType.Bool, nodes.device);
        return network
            .call(nodes, ElectrodeGraph.Of(input.Montage, present, _options.Neighbours), input.Montage)
            .MoveToOuterDisposeScope();
    }

    /// <summary>Without delay, by a raised cosine from half of the frequency to 1.5 times it.</summary>
    internal Tensor LowPassed(Tensor samples, double hz)
    {
        // Zeros for as long as the filter rings keep the window's end from leaking into its start.
        double rate = _options.Recipe.SamplingRateHz;
        long length = samples.shape[^1],
            padded = 64 * (long)Math.Ceiling((length + Math.Min(4 * rate / hz, 4 * length)) / 64);
        var bins = Steps(padded, samples.device);
        var intoSlope = minimum(bins, bins.neg().Plus(padded)).Times(rate / padded / hz).Plus(-0.5).clamp(Held(0), Held(1));
        var gains = intoSlope.Times(Math.PI / 2).cos().Squared();
        return view_as_real(fft.ifft(fft.fft_(samples, padded) * gains)).select(-1, 0).narrow(-1, 0, length);
    }

    private GraphNetwork NetworkOf(Montage montage) =>
        (_options.Layouts?.ToList().IndexOf(BendrGnnOptions.LayoutOf(montage)) ?? 0) is >= 0 and var index
            ? _networks[index]
            : throw new EegDataException(
                $"This BENDR-GNN has a graph network for each layout that it was trained on, and none for these {montage.Count} channels. "
                    + "Fine-tune it on them with the encoder unfrozen, or use the model bendr-gnn, which shares one network."
            );

    /// <summary>Convolution, batch norm, PReLU, mean pooling and dropout.</summary>
    private sealed class TemporalBlock : nn.Module<Tensor, Tensor>
    {
        [ComponentName(Name = "conv")]
        private readonly TemporalConvolution _convolution;

        [ComponentName(Name = "activation")]
        private readonly NormedPrelu _activation;
        private readonly int _pooling;
        private readonly double _dropout;

        public TemporalBlock(BendrGnnOptions options, int stage)
            : base(nameof(TemporalBlock))
        {
            _convolution = new(
                stage == 0 ? 1 : options.Features[stage - 1],
                options.Features[stage],
                options.Kernels[stage],
                bias: false
            );
            (_activation, _pooling, _dropout) = (new(options.Features[stage]), options.Pooling[stage], options.TemporalDropout);
            RegisterComponents();
        }

        public override Tensor forward(Tensor input)
        {
            using var scope = NewDisposeScope();
            var active = _activation.call(_convolution.call(input));
            return this.Dropout(nn.functional.avg_pool1d(active, _pooling, ceil_mode: true), _dropout).MoveToOuterDisposeScope();
        }
    }
}
