using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// A transformer over one token for each channel, made of its spectra and its rows of the bands' log covariances, and pooled onto
/// regions of the scalp: [batch, region × width] in float32.
/// </summary>
internal sealed partial class RhythmNetwork : nn.Module<WindowStatistics, Tensor>
{
    // Two neighbours of the 10-20 system differ in weight by a factor of 20 at either one's place.
    private const double RegionSharpness = 15;

    // The root mean square of the result, which sets its weight beside the other parts under a linear model.
    private const double OutputSize = 0.7;

    // These bring each kind of feature to a mean near 0 and a spread near 1. Power falls as frequency^−slope.
    private const double UsualSlope = 1.3,
        SpectrumGain = 0.7,
        BandGain = 2,
        UsualLogVariance = -1.1;

    private static readonly FrequencyGrid Grid = new(StepHz: 1, Count: 45);

    [ComponentName(Name = "embed")]
    private readonly Dense _embedding;

    [ComponentName(Name = "place")]
    private readonly CoordinateEmbedding _place;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "output")]
    private readonly Dense _output;
    private readonly ScalpRegions _regions;
    private readonly FoundationOptions _options;

    public RhythmNetwork(FoundationOptions options)
        : base(nameof(RhythmNetwork))
    {
        (_options, _regions) = (options, new(options.Regions, RegionSharpness));
        int width = options.ChannelWidth;
        _embedding = Dense.Scaled(2 * Grid.Count + WindowStatistics.Bands * (2 + options.Regions), width);
        (_place, _transformer) = (new(2 * width), new(new(width, options.Heads, 2 * width), options.Layers));
        _output = Dense.Scaled(width, options.RegionWidth);
        RegisterComponents();
    }

    public int Width => _options.Regions * _options.RegionWidth;

    public int LayersAbove(string parameterName) =>
        parameterName.StartsWith("output.", StringComparison.Ordinal)
            ? 0
            : TransformerStack.LayersAbove(parameterName, _options.Layers);

    public override Tensor forward(WindowStatistics input)
    {
        using var scope = NewDisposeScope();
        var (batch, regions) = (input.Batch, _regions.Weights(input.Batch));
        var features = cat([Spectrum(input, whitened: false), Spectrum(input, whitened: true), Coupling(input, regions)], dim: 2);

        // A channel's place scales its features as well as shifting them, since alpha means one thing at the back and another in
        // front.
        var tokens = _embedding.call(features.to_type(batch.ComputeType));
        Tensor[] place = _place.call(batch.Montage).Like(tokens).chunk(2, dim: 1);
        tokens = _transformer.call(place[1].addcmul(tokens, place[0].Plus(1), Held(1)), batch.Mask);

        var pooled = regions.MatrixTimes(_output.call(tokens).to_type(ScalarType.Float32)).flatten(1);
        return pooled.UnitLength().Times(OutputSize * Math.Sqrt(Width)).MoveToOuterDisposeScope();
    }

    private static Tensor Spectrum(WindowStatistics input, bool whitened)
    {
        var tilt = tensor(Array.ConvertAll(Grid.Frequencies, hertz => (float)(UsualSlope * Math.Log(hertz))));
        var flat = input.LogPower(Grid, whitened).Plus(tilt.SendTo(input.Signal.device));
        return flat.Minus(flat.MeanWhere(input.Sound, [1, 2], keepAxes: true)).Times(SpectrumGain);
    }

    /// <summary>
    /// For each channel and band: its own log variance, the mean of those, and its log covariance with each region.
    /// </summary>
    private static Tensor Coupling(WindowStatistics input, Tensor regions)
    {
        // [batch, channel, band, channel]
        var logs = CovarianceFunctions.Logarithm(input.Covariances.flatten(0, 1)).view(input.Covariances.shape).transpose(1, 2);
        var own = eye(logs.shape[1], device: logs.device).unsqueeze(1);
        var variances = (logs * own).sum(3).Plus(input.ChannelCount.log());
        var mean = variances.MeanWhere(input.Sound, [1], keepAxes: true);
        var withRegions = (logs * own.Times(-1).Plus(1))
            .flatten(1, 2)
            .MatrixTimes((regions * input.ChannelCount.sqrt()).transpose(1, 2));
        return cat(
            [
                variances.Minus(mean).Times(BandGain),
                mean.Plus(-UsualLogVariance).expand_as(variances),
                withRegions.reshape(logs.shape[0], logs.shape[1], -1),
            ],
            dim: 2
        );
    }
}
