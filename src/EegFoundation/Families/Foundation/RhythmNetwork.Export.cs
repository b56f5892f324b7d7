using EegFoundation.Graphs;
using EegFoundation.Layers;

namespace EegFoundation.Encoders.Foundation;

internal sealed partial class RhythmNetwork
{
    /// <summary>[batch, region × width].</summary>
    public OnnxValue Export(OnnxPart network, WindowStatistics.Exported input)
    {
        var (batch, regions, width) = (input.Batch, _regions.Export(input.Batch), _options.ChannelWidth);
        var features = OnnxValue.Concat(
            2,
            Spectrum(input, whitened: false),
            Spectrum(input, whitened: true),
            Coupling(input, regions)
        );
        var place = network["place"].CoordinateEmbedding(batch);
        var tokens = network["embed"].Dense(features) * (place.Narrow(1, 0, width) + 1) + place.Narrow(1, width, width);
        tokens = network["transformer"].Transformer(tokens, _options.Heads, batch.Padding.Unsqueeze(1));
        return regions.MatrixTimes(network["output"].Dense(tokens)).Reshape(0, Width).UnitLength()
            * (OutputSize * Math.Sqrt(Width));
    }

    private static OnnxValue Spectrum(WindowStatistics.Exported input, bool whitened)
    {
        float[] tilt = Array.ConvertAll(Grid.Frequencies, hertz => (float)(UsualSlope * Math.Log(hertz)));
        var flat = input.LogPower(Grid, whitened) + OnnxValue.Constant(tilt, tilt.Length);
        return (flat - input.Batch.MeanOfSound(flat).Mean([2], keep: true)) * SpectrumGain;
    }

    private static OnnxValue Coupling(WindowStatistics.Exported input, OnnxValue regions)
    {
        // [batch, band, channel, channel]
        var batch = input.Batch;
        var logs = CovarianceFunctions.Logarithm(input.Covariances, batch.Identity);
        var variances = (logs * batch.Identity).Sum(3).Permute(0, 2, 1) + batch.SoundCount.Log();
        var mean = batch.MeanOfSound(variances);
        var withRegions = (logs * (1 - batch.Identity)).MatrixTimes(
            (regions * batch.SoundCount.Sqrt()).Permute(0, 2, 1).Unsqueeze(1)
        );
        return OnnxValue.Concat(
            2,
            (variances - mean) * BandGain,
            (mean - UsualLogVariance).Expand(1, batch.Channels, 1),
            withRegions.Permute(0, 2, 1, 3).Reshape(0, 0, -1)
        );
    }
}
