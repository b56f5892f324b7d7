using System.Globalization;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>Transformer blocks and a final norm, over [batch, token, width] with a [batch, token] mask of the tokens to attend to.</summary>
internal sealed class TransformerStack : nn.Module<Tensor, Tensor?, Tensor>
{
    [ComponentName(Name = "blocks")]
    private readonly ModuleList<TransformerBlock> _blocks;

    [ComponentName(Name = "norm")]
    private readonly Norm? _norm;

    public TransformerStack(BlockDesign design, int layers, bool finalNorm = true)
        : base(nameof(TransformerStack))
    {
        (_blocks, _norm) = (design.Stack(layers), finalNorm ? new(design.Width) : null);
        RegisterComponents();
    }

    /// <summary>The layers above a parameter of an encoder whose stack is named <c>transformer</c>.</summary>
    public static int LayersAbove(string parameterName, int layers) =>
        parameterName.Split('.') switch
        {
            ["transformer", "norm", ..] => 0,
            ["transformer", "blocks", var block, ..] => layers - int.Parse(block, CultureInfo.InvariantCulture),
            _ => layers + 1,
        };

    public override Tensor forward(Tensor tokens, Tensor? mask) => Attend(tokens, context: null, mask);

    /// <summary>With a context, the tokens attend to that, and the mask is the context's.</summary>
    public Tensor Attend(Tensor tokens, Tensor? context, Tensor? mask, Tensor? rotation = null)
    {
        using var scope = NewDisposeScope();
        return Normalise(Blocks(tokens, context, mask, rotation)).MoveToOuterDisposeScope();
    }

    /// <summary>The blocks without the final norm.</summary>
    public Tensor Blocks(Tensor tokens, Tensor? context, Tensor? mask, Tensor? rotation = null)
    {
        var offsets = new ScoreOffsets(Bias: null, ScoreOffsets.PaddingFor(mask, tokens.dtype)) { Rotation = rotation };
        return _blocks.Aggregate(tokens, (sequence, block) => block.Attend(sequence, context, offsets));
    }

    public Tensor Normalise(Tensor tokens) => _norm?.call(tokens) ?? tokens;
}
