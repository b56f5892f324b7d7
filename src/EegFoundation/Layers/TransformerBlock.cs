using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A pre-norm transformer block with stochastic depth.</summary>
internal sealed class TransformerBlock : nn.Module<Tensor, ScoreOffsets, Tensor>
{
    [ComponentName(Name = "norm1")]
    private readonly Norm? _attentionNorm;

    [ComponentName(Name = "attn")]
    private readonly Attention _attention;

    [ComponentName(Name = "norm2")]
    private readonly Norm? _mlpNorm;

    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp;

    [ComponentName(Name = "gamma_1")]
    private readonly Parameter? _attentionScale;

    [ComponentName(Name = "gamma_2")]
    private readonly Parameter? _mlpScale;
    private readonly BlockDesign _design;

    /// <param name="design">Its sizes and rates.</param>
    /// <param name="depth">The block's place, from 1. Deeper blocks start with smaller outputs.</param>
    public TransformerBlock(BlockDesign design, int depth)
        : base(nameof(TransformerBlock))
    {
        double outputDeviation = design.Deviation / Math.Sqrt(2 * depth);
        _design = design;
        if (design.NormEpsilon is { } epsilon)
            (_attentionNorm, _mlpNorm) = (new(design.Width, epsilon), new(design.Width, epsilon));
        _attention = new(design.Width, design.Heads, outputDeviation, design.Attention, design.Deviation);
        _mlp = new(
            new(design.Width, design.HiddenWidth, design.Deviation),
            new(design.HiddenWidth, design.Width, outputDeviation)
        );
        if (design.LayerScale is { } scale)
            (_attentionScale, _mlpScale) = (Initial.Constant(scale, design.Width), Initial.Constant(scale, design.Width));
        RegisterComponents();
    }

    public override Tensor forward(Tensor tokens, ScoreOffsets offsets) => Attend(tokens, context: null, offsets);

    /// <summary>With a context, the tokens attend to that instead of each other.</summary>
    public Tensor Attend(Tensor tokens, Tensor? context, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        tokens = AddBranch(tokens, _attention.Attend(_attentionNorm?.call(tokens) ?? tokens, context, offsets), _attentionScale);
        return AddBranch(tokens, _mlp.call(_mlpNorm?.call(tokens) ?? tokens), _mlpScale).MoveToOuterDisposeScope();
    }

    private Tensor AddBranch(Tensor tokens, Tensor branch, Tensor? scale)
    {
        branch = this.Dropout(scale is null ? branch : branch * scale.Like(branch), _design.Dropout);
        if (!training || _design.DropPath == 0)
            return tokens.Plus(branch);

        // Repeated along the width, so that the product is vectorised.
        var kept = BatchShare
            .Draw(branch.shape[0], rows => nn.functional.dropout(ones([rows, 1, 1], branch.dtype, branch.device), _design.DropPath))
            .repeat(1, 1, branch.shape[2]);
        return tokens.Plus(branch * kept);
    }
}
