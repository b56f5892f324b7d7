using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A pre-norm transformer block with stochastic depth.</summary>
internal sealed class TransformerBlock : nn.Module<Tensor, ScoreOffsets, Tensor>
{
    [ComponentName(Name = "norm1")]
    private readonly Norm _attentionNorm;

    [ComponentName(Name = "attn")]
    private readonly SelfAttention _attention;

    [ComponentName(Name = "norm2")]
    private readonly Norm _mlpNorm;

    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp;
    private readonly double _dropPath;

    /// <param name="width">Of a token.</param>
    /// <param name="heads">Attention heads.</param>
    /// <param name="hiddenWidth">Of the MLP.</param>
    /// <param name="depth">The block's place, from 1. Deeper blocks start with smaller outputs.</param>
    /// <param name="dropPath">The chance that a branch is skipped for an example in training.</param>
    public TransformerBlock(int width, int heads, int hiddenWidth, int depth, double dropPath)
        : base(nameof(TransformerBlock))
    {
        double outputDeviation = Initial.Deviation / Math.Sqrt(2 * depth);
        (_attentionNorm, _mlpNorm, _dropPath) = (new(width), new(width), dropPath);
        _attention = new(width, heads, outputDeviation);
        _mlp = new(new(width, hiddenWidth), new(hiddenWidth, width, outputDeviation));
        RegisterComponents();
    }

    public override Tensor forward(Tensor tokens, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        tokens = AddBranch(tokens, _attention.call(_attentionNorm.call(tokens), offsets));
        return AddBranch(tokens, _mlp.call(_mlpNorm.call(tokens))).MoveToOuterDisposeScope();
    }

    private Tensor AddBranch(Tensor tokens, Tensor branch)
    {
        if (!training || _dropPath == 0)
            return tokens.Plus(branch);

        // Repeated along the width, so that the product is vectorised.
        var kept = nn
            .functional.dropout(ones([branch.shape[0], 1, 1], branch.dtype, branch.device), _dropPath)
            .repeat(1, 1, branch.shape[2]);
        return tokens.Plus(branch * kept);
    }
}
