using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Hear;

/// <summary>
/// HEAR from patch tokens on (equations 1 to 8): [batch, channel, patch, width] to [batch, 1 + channel × patch, width],
/// the class token first. The batch gives the montage and the mask. The tokenizer's decoder is one of these too.
/// </summary>
internal sealed class HearTransformer : nn.Module<Tensor, EegBatch, Tensor>
{
    [ComponentName(Name = "cls_token")]
    private readonly Parameter _classToken;

    [ComponentName(Name = "time_embed")]
    private readonly Parameter _timeEmbedding;

    [ComponentName(Name = "spatial_embed")]
    private readonly CoordinateEmbedding? _spatialEmbedding;

    [ComponentName(Name = "channel_norm")]
    private readonly Norm? _channelNorm;

    [ComponentName(Name = "channel_attn")]
    private readonly Attention? _channelAttention;

    [ComponentName(Name = "spatial_bias")]
    private readonly SpatialBias? _spatialBias;

    [ComponentName(Name = "blocks")]
    private readonly ModuleList<TransformerBlock> _blocks;

    [ComponentName(Name = "norm")]
    private readonly Norm _norm;
    private readonly bool _gatesByPosition;

    public HearTransformer(HearOptions options)
        : base(nameof(HearTransformer))
    {
        int width = options.Width;
        _classToken = Initial.Normal(Initial.Deviation, 1, 1, width);
        _timeEmbedding = Initial.Normal(0.2, 1, options.MaxPatches, width);
        _spatialEmbedding = options.SpatialEmbedding ? new(width, options.Bipolar) : null;
        _channelNorm = options.ChannelAttention ? new(width) : null;
        _channelAttention = options.ChannelAttention ? new(width, options.Heads) : null;
        _spatialBias = options.SpatialBias ? new(options.Heads, options.Bipolar) : null;
        _blocks = new BlockDesign(width, options.Heads, options.MlpRatio * width) { DropPath = options.DropPath }.Stack(
            options.Layers
        );
        (_norm, _gatesByPosition) = (new(width), options.PositionGating);
        RegisterComponents();
    }

    public override Tensor forward(Tensor patchTokens, EegBatch batch)
    {
        using var scope = NewDisposeScope();
        var embedded = AttendAcrossChannels(AddPositions(patchTokens, batch), batch);
        var sequence = cat([_classToken.Like(embedded).expand(embedded.shape[0], 1, -1), embedded.flatten(1, 2)], dim: 1);
        var offsets = Offsets(batch, patches: patchTokens.shape[2]);
        foreach (var block in _blocks)
            sequence = block.call(sequence, offsets);
        return _norm.call(sequence).MoveToOuterDisposeScope();
    }

    /// <summary>The channel attention's weights, [batch, patch, head, query channel, key channel].</summary>
    public Tensor ChannelWeights(Tensor patchTokens, EegBatch batch)
    {
        if (_channelAttention is null)
            throw new InvalidOperationException("This model was built without channel attention.");
        var (slices, offsets) = Slices(AddPositions(patchTokens, batch), batch);
        return _channelAttention.Weights(slices, offsets).unflatten(0, patchTokens.shape[0], -1);
    }

    /// <summary>Equation 8: the bias of two channels holds for all their patches, and the class token has none.</summary>
    internal ScoreOffsets Offsets(EegBatch batch, long patches)
    {
        var pairs = _spatialBias?.call(batch.Montage).to_type(batch.ComputeType);
        long channels = batch.Montage.Count,
            tokens = channels * patches;
        var bias = pairs
            ?.reshape(-1, channels, 1, channels, 1)
            .expand(-1, channels, patches, channels, patches)
            .reshape(1, -1, tokens, tokens);
        var padding = ScoreOffsets.PaddingFor(batch.Mask?.repeat_interleave(patches, dim: 1), batch.ComputeType);
        return new(
            bias is null ? null : nn.functional.pad(bias, (1, 0, 1, 0)),
            padding is null ? null : nn.functional.pad(padding, (1, 0))
        );
    }

    private Tensor AddPositions(Tensor tokens, EegBatch batch)
    {
        long patches = tokens.shape[2],
            most = _timeEmbedding.shape[1];
        Check.That(patches <= most, $"at most the model's MaxPatches of {most}", patches, "The window's length in patches");
        var positions = _timeEmbedding.narrow(1, 0, patches);
        if (_spatialEmbedding is not null)
            positions = positions.Plus(_spatialEmbedding.call(batch.Montage).unsqueeze(1));

        // A product lets a linear read-out tell left from right; a sum alone leaves that for the blocks to learn.
        if (_gatesByPosition)
            tokens *= positions.Times(2).Plus(1).Like(tokens);
        return tokens.Plus(positions.Like(tokens));
    }

    /// <summary>Equation 5, as a pre-norm residual branch so that each channel keeps its own signal.</summary>
    private Tensor AttendAcrossChannels(Tensor tokens, EegBatch batch)
    {
        if (_channelAttention is null)
            return tokens;
        var (slices, offsets) = Slices(tokens, batch);
        return tokens.Plus(_channelAttention.call(slices, offsets).unflatten(0, tokens.shape[0], -1).transpose(1, 2));
    }

    /// <summary>[batch, channel, patch, width] to [batch × patch, channel, width].</summary>
    private (Tensor Slices, ScoreOffsets Offsets) Slices(Tensor tokens, EegBatch batch) =>
        (
            _channelNorm!.call(tokens.transpose(1, 2).flatten(0, 1)),
            new(Bias: null, ScoreOffsets.PaddingFor(batch.Mask?.repeat_interleave(tokens.shape[2], dim: 0), tokens.dtype))
        );
}
