using EegFoundation.Graphs;
using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Eegnet;

/// <summary><see cref="EegnetEncoder"/> in ONNX.</summary>
internal static class EegnetExport
{
    private const float NormEpsilon = 1e-3f;

    public static OnnxEncoding Eegnet(this OnnxPart encoder, EegnetOptions options, OnnxBatch batch)
    {
        int stride = options.FirstPooling * options.SecondPooling,
            steps = ((EegEncoder)encoder.Module).CountTokens(channels: 1, batch.SampleCount),
            sources = options.TemporalFilters * options.SpatialFilters;
        Check.That(batch.SampleCount >= stride, $"at least {stride}", batch.SampleCount, "The window's length in samples");

        OnnxValue Convolve(OnnxValue input, string kernel, long padding, long groups = 1) =>
            OnnxValue.Of("Conv", [input, encoder.Weight(kernel)], ("pads", new[] { padding, padding }), ("group", groups));
        OnnxValue Finish(string norm, OnnxValue features, long pooling) =>
            OnnxValue.Of(
                "AveragePool",
                [OnnxValue.Of("Elu", [encoder["norms"][norm].RunningNorm(features, NormEpsilon)])],
                ("kernel_shape", new[] { pooling }),
                ("strides", new[] { pooling })
            );

        // [batch, temporal filter, channel, step]
        var filtered = encoder["norms"]
            ["0"]
            .RunningNorm(
                Convolve(batch.Samples.Reshape(-1, 1, batch.SampleCount), "temporal", options.TemporalKernel / 2),
                NormEpsilon
            )
            .Reshape(batch.Samples.Size(0), batch.Channels, options.TemporalFilters, -1)
            .Permute(0, 2, 1, 3);
        var mixed = SpatialFilters(encoder["channel_embed"], options, batch).MatrixTimes(filtered).Reshape(0, sources, -1);
        var separated = Convolve(Finish("1", mixed, options.FirstPooling), "depthwise", options.SeparableKernel / 2, sources);
        var tokens = Finish("2", Convolve(separated, "pointwise", padding: 0), options.SecondPooling).Permute(0, 2, 1);
        if (encoder.Find("rhythms") is { } beside)
        {
            var rhythms = beside["embed"]["proj"].Dense(new RhythmFeatures(options.Recipe).Export(batch, steps, stride));
            var gains = (beside["places"].CoordinateEmbedding(batch) * 2 + 1).Unsqueeze(1);
            tokens = OnnxValue.Concat(2, tokens, batch.MeanOfSound(rhythms * gains).Reshape(0, steps, -1));
        }

        return new(tokens, tokens.Mean([1]), steps, PerChannel: false);
    }

    /// <summary>[batch, temporal filter, spatial filter, channel].</summary>
    private static OnnxValue SpatialFilters(OnnxPart table, EegnetOptions options, OnnxBatch batch)
    {
        var filters = ((ChannelTable)table.Module).Export(table, batch).Permute(1, 0) * batch.Sound;
        var excess = (filters.Squared().Sum(2, keep: true) / Math.Pow(options.SpatialMaxNorm, 2)).AtLeast(1);
        return (filters / excess.Sqrt()).Reshape(0, options.TemporalFilters, options.SpatialFilters, -1);
    }
}
