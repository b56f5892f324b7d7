using EegFoundation.Graphs;
using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Hear;

/// <summary>
/// <see cref="HearEncoder"/> and <see cref="HearTransformer"/> in ONNX. Tokens are [batch, channel, patch, width].
/// </summary>
internal static class HearExport
{
    public static OnnxEncoding Hear(this OnnxPart encoder, HearOptions options, OnnxBatch batch)
    {
        int patches = batch.CountPatches(options.PatchSamples),
            width = options.Width;
        Check.That(
            patches <= options.MaxPatches,
            $"at most the model's MaxPatches of {options.MaxPatches}",
            patches,
            "The window's length in patches"
        );
        var transformer = encoder["transformer"];
        var tokens = AddPositions(transformer, options, batch, PatchTokens(encoder, options, batch, patches), patches);
        if (options.ChannelAttention)
            tokens += AttendAcrossChannels(transformer, options, batch, tokens, patches);

        var classToken = transformer.Weight("cls_token").Expand(tokens.Size(0), 1, 1);
        var sequence = OnnxValue.Concat(1, classToken, tokens.Reshape(0, -1, width));
        sequence = transformer.Transformer(sequence, options.Heads, Offsets(transformer, options, batch, patches));

        tokens = sequence.Narrow(1, 1, int.MaxValue).Reshape(0, -1, patches, width);
        var pooled = options.PoolClassToken
            ? sequence.Select(1, 0)
            : batch.MeanOfSound(tokens).Reshape(0, patches, width).Mean([1]);
        return new(tokens, pooled, patches, PerChannel: true);
    }

    private static OnnxValue PatchTokens(OnnxPart encoder, HearOptions options, OnnxBatch batch, int patches)
    {
        var (tokens, steps) = (batch.Patches(options.PatchSamples), (long)options.PatchSamples);
        foreach (var stage in encoder["patch_embed"]["stages"].Items)
            tokens = ((PatchConvolution)stage.Module).Export(stage, tokens, batch, ref steps);
        tokens = encoder["patch_embed"].Find("proj")?.Dense(tokens) ?? tokens;
        if (encoder.Find("band_embed") is { } bands)
            tokens += ((BandPowerEncoder)bands.Module).Export(bands, batch);
        if (encoder.Find("rhythm_embed") is { } rhythms)
            tokens += rhythms["proj"].Dense(new RhythmFeatures(options.Recipe).Export(batch, patches, options.PatchSamples));
        return tokens;
    }

    private static OnnxValue AddPositions(
        OnnxPart transformer,
        HearOptions options,
        OnnxBatch batch,
        OnnxValue tokens,
        int patches
    )
    {
        var positions = OnnxPart.Constant(transformer.Read("time_embed").narrow(1, 0, patches));
        if (options.SpatialEmbedding)
            positions += transformer["spatial_embed"].CoordinateEmbedding(batch, options.Bipolar).Unsqueeze(1);
        return (options.PositionGating ? tokens * (positions * 2 + 1) : tokens) + positions;
    }

    private static OnnxValue AttendAcrossChannels(
        OnnxPart transformer,
        HearOptions options,
        OnnxBatch batch,
        OnnxValue tokens,
        int patches
    )
    {
        // [batch × patch, channel, width]
        var slices = transformer["channel_norm"].Norm(tokens.Permute(0, 2, 1, 3).Reshape(-1, batch.Channels, options.Width));
        var padding = batch.Padding.Expand(1, patches, 1).Reshape(-1, 1, 1, batch.Channels);
        return transformer["channel_attn"]
            .Attention(slices, options.Heads, padding)
            .Reshape(-1, patches, batch.Channels, options.Width)
            .Permute(0, 2, 1, 3);
    }

    private static OnnxValue Offsets(OnnxPart transformer, HearOptions options, OnnxBatch batch, int patches)
    {
        var padding = batch.Padding.Unsqueeze(3).Expand(1, 1, 1, patches).Reshape(0, 1, 1, -1);
        var offsets = padding.Pad([0, 0, 0, 1], [0, 0, 0, 0]);
        if (!options.SpatialBias)
            return offsets;
        var bias = transformer["spatial_bias"]
            .SpatialBias(batch, options.Bipolar)
            .Unsqueeze(2, 4)
            .Expand(1, 1, patches, 1, patches);
        return offsets + bias.Reshape(options.Heads, -1, padding.Size(3)).Pad([0, 1, 1], [0, 0, 0]);
    }
}
