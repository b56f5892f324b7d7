using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Cbramod;

/// <summary>Over [batch, channel, patch, width]: half of the features attend across channels, and the others across time.</summary>
internal sealed class CrissCrossBlock : nn.Module<Tensor, Tensor?, Tensor>
{
    private const int Half = CbramodEncoder.Size / 2;

    [ComponentName(Name = "norm1")]
    private readonly Norm _attentionNorm = new(CbramodEncoder.Size, epsilon: 1e-5);

    [ComponentName(Name = "channel_attn")]
    private readonly Attention _acrossChannels;

    [ComponentName(Name = "time_attn")]
    private readonly Attention _acrossTime;

    [ComponentName(Name = "norm2")]
    private readonly Norm _mlpNorm = new(CbramodEncoder.Size, epsilon: 1e-5);

    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp;
    private readonly double _dropout;

    public CrissCrossBlock(CbramodOptions options)
        : base(nameof(CrissCrossBlock))
    {
        (_acrossChannels, _acrossTime, _dropout) = (new(Half, options.Heads / 2), new(Half, options.Heads / 2), options.Dropout);
        _mlp = new(new(CbramodEncoder.Size, options.HiddenWidth), new(options.HiddenWidth, CbramodEncoder.Size));
        RegisterComponents();
    }

    /// <param name="tokens">[batch, channel, patch, width].</param>
    /// <param name="mask">[batch, channel], or null.</param>
    public override Tensor forward(Tensor tokens, Tensor? mask)
    {
        using var scope = NewDisposeScope();
        long batch = tokens.shape[0];
        var normed = _attentionNorm.call(tokens);
        var padding = ScoreOffsets.PaddingFor(mask?.repeat_interleave(tokens.shape[2], dim: 0), tokens.dtype);
        var spatial = _acrossChannels
            .call(normed.narrow(3, 0, Half).transpose(1, 2).flatten(0, 1), new(Bias: null, padding))
            .unflatten(0, batch, -1)
            .transpose(1, 2);
        var temporal = _acrossTime.call(normed.narrow(3, Half, Half).flatten(0, 1), default).unflatten(0, batch, -1);
        tokens = tokens.Plus(this.Dropout(cat([spatial, temporal], dim: 3), _dropout));
        return tokens.Plus(this.Dropout(_mlp.call(_mlpNorm.call(tokens)), _dropout)).MoveToOuterDisposeScope();
    }
}
