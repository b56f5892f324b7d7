using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Eegnet;

/// <summary>EEGNet up to its classifier: temporal filters, spatial filters for each, and a separable convolution. It computes in float32.</summary>
internal sealed class EegnetEncoder : ChannelTableEncoder
{
    [ComponentName(Name = "temporal")]
    private readonly Parameter _temporal;

    [ComponentName(Name = "depthwise")]
    private readonly Parameter _depthwise;

    [ComponentName(Name = "pointwise")]
    private readonly Parameter _pointwise;

    [ComponentName(Name = "norms")]
    private readonly ModuleList<RunningNorm> _norms;

    [ComponentName(Name = "rhythms")]
    private readonly RhythmsBeside? _rhythms;
    private readonly EegnetOptions _options;

    public EegnetEncoder(EegnetOptions options)
        : base(options, options.CreateTable(options.TemporalFilters * options.SpatialFilters, deviation: 0.1))
    {
        int sources = options.TemporalFilters * options.SpatialFilters;
        static Parameter Kernel(int outputs, int inputs, int taps) =>
            Initial.Normal(1 / Math.Sqrt(3 * inputs * taps), outputs, inputs, taps);
        (_options, _temporal) = (options, Kernel(options.TemporalFilters, 1, options.TemporalKernel));
        (_depthwise, _pointwise) = (Kernel(sources, 1, options.SeparableKernel), Kernel(options.Width, sources, 1));

        // With the original's momentum of 0.01, the running statistics lag behind for a whole short run.
        _norms = new([
            .. new[] { options.TemporalFilters, sources, options.Width }.Select(features => new RunningNorm(
                features,
                momentum: 0.1,
                epsilon: 1e-3
            )),
        ]);
        _rhythms = options.Rhythms ? new(options.Recipe, options.FirstPooling * options.SecondPooling) : null;
        RegisterComponents();
    }

    public override int Width => _options.Width + (_options.Rhythms ? RhythmsBeside.Width : 0);

    /// <summary>A convolution with an even kernel gives one step more than it gets.</summary>
    public override int CountTokens(int channels, int samples) =>
        ((samples + 1 - _options.TemporalKernel % 2) / _options.FirstPooling + 1 - _options.SeparableKernel % 2)
        / _options.SecondPooling;

    /// <summary>The separable convolution is the second of two blocks.</summary>
    public override int LayersAbove(string parameterName) =>
        parameterName.Split('.') is ["depthwise" or "pointwise"] or ["norms", "2", _] ? 0 : 1;

    internal override int CountWork(int channels, int samples) => CountChannels(channels) * samples / 128;

    public override EncoderOutput Encode(EegBatch batch)
    {
        int stride = _options.FirstPooling * _options.SecondPooling;
        Check.That(
            batch.Samples.shape[2] >= stride,
            $"at least {stride}",
            batch.Samples.shape[2],
            "The window's length in samples"
        );

        // [batch, temporal filter, channel, step]
        var filtered = batch
            .Samples.flatten(0, 1)
            .unsqueeze(1)
            .MapWhere(batch.HostMask, channels =>
                _norms[0].call(channels.Convolve(_temporal, bias: null, padding: _options.TemporalKernel / 2))
            )
            .unflatten(0, -1, batch.Montage.Count)
            .transpose(1, 2);
        var sources = Finish(1, SpatialFilters(batch).MatrixTimes(filtered).flatten(1, 2), _options.FirstPooling);
        var separated = sources
            .Convolve(_depthwise, bias: null, padding: _options.SeparableKernel / 2)
            .Convolve(_pointwise, bias: null);
        var tokens = Finish(2, separated, _options.SecondPooling).transpose(1, 2);
        var output = EncoderOutput.PerStep(tokens.to_type(batch.ComputeType), stride);
        return _rhythms?.call(output, batch) ?? output;
    }

    /// <summary>[batch, temporal filter, spatial filter, channel], each no longer than the largest norm over the sound channels.</summary>
    private Tensor SpatialFilters(EegBatch batch)
    {
        var filters = Table.call(batch.Montage).t().unsqueeze(0);
        if (batch.Mask is not null)
            filters = filters * batch.Mask.unsqueeze(1);
        var excess = filters.Squared().sum(2, keepdim: true).Times(1 / Math.Pow(_options.SpatialMaxNorm, 2)).clamp_min(Held(1));
        return (filters * excess.rsqrt()).unflatten(1, _options.TemporalFilters, -1);
    }

    private Tensor Finish(int stage, Tensor features, int pooling) =>
        this.Dropout(
            nn.functional.avg_pool1d(_norms[stage].call(features).elu(Held(1), Held(1), Held(1)), pooling),
            _options.Dropout
        );
}
