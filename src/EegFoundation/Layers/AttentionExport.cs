using EegFoundation.Graphs;

namespace EegFoundation.Layers;

/// <summary>
/// The plain <see cref="Layers.Attention"/> and <see cref="TransformerBlock"/> in ONNX, over [batch, token, width].
/// </summary>
internal static class AttentionExport
{
    /// <summary>The offsets are added to the scores, [batch, head, query, key].</summary>
    public static OnnxValue Attention(this OnnxPart layer, OnnxValue tokens, int heads, OnnxValue offsets)
    {
        var (weight, bias) = (layer["qkv"].Read("weight"), layer["qkv"].Read("bias"));
        long width = weight.shape[1];

        // [batch, token, head, feature]
        OnnxValue Project(int part) =>
            (
                tokens.MatrixTimes(OnnxPart.Constant(weight.narrow(0, part * width, width).t()))
                + OnnxPart.Constant(bias.narrow(0, part * width, width))
            ).Reshape(0, 0, heads, -1);

        var scores = Project(0).Permute(0, 2, 1, 3).MatrixTimes(Project(1).Permute(0, 2, 3, 1)) * (1 / Math.Sqrt(width / heads));
        var mixed = (scores + offsets).Softmax().MatrixTimes(Project(2).Permute(0, 2, 1, 3));
        return layer["proj"].Dense(mixed.Permute(0, 2, 1, 3).Reshape(0, 0, width));
    }

    /// <summary>A module's <c>blocks</c>, and then its <c>norm</c>.</summary>
    public static OnnxValue Transformer(this OnnxPart stack, OnnxValue tokens, int heads, OnnxValue offsets)
    {
        foreach (var block in stack["blocks"].Items)
        {
            tokens += block["attn"].Attention(block["norm1"].Norm(tokens), heads, offsets);
            tokens += block["mlp"].Mlp(block["norm2"].Norm(tokens));
        }

        return stack["norm"].Norm(tokens);
    }
}
