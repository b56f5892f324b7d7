using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>What is added to attention scores. Both parts broadcast, so that all layers and examples share one copy.</summary>
/// <param name="Bias">[1, head, query, key], or null.</param>
/// <param name="Padding">[batch, 1, 1, key], or null; see <see cref="PaddingFor"/>.</param>
internal readonly record struct ScoreOffsets(Tensor? Bias, Tensor? Padding)
{
    /// <summary>Turns a [batch, key] mask into offsets. They are finite, so that a row without any key gives no NaN.</summary>
    public static Tensor? PaddingFor(Tensor? keep, ScalarType type)
    {
        using var scope = NewDisposeScope();
        return keep?.logical_not().to_type(type).Times(-1e9).view(keep.shape[0], 1, 1, -1).MoveToOuterDisposeScope();
    }
}

/// <summary>Multi-head self-attention over [batch, token, width].</summary>
internal sealed class SelfAttention : nn.Module<Tensor, ScoreOffsets, Tensor>
{
    [ComponentName(Name = "qkv")]
    private readonly Dense _queryKeyValue;

    [ComponentName(Name = "proj")]
    private readonly Dense _output;
    private readonly int _heads;

    public SelfAttention(int width, int heads, double outputDeviation = Initial.Deviation)
        : base(nameof(SelfAttention))
    {
        (_queryKeyValue, _output, _heads) = (new(width, 3 * width), new(width, width, outputDeviation), heads);
        RegisterComponents();
    }

    public override Tensor forward(Tensor tokens, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        var (query, key, value) = Project(tokens);

        // The fused kernel on the CPU is slow in training and takes only one offset, which would copy the bias per example.
        var mixed =
            tokens.device_type == DeviceType.CUDA && (offsets.Bias is null || offsets.Padding is null)
                ? nn.functional.scaled_dot_product_attention(query, key, value, offsets.Bias ?? offsets.Padding)
                : Weights(query, key, offsets).matmul(value);
        return _output.call(mixed.transpose(1, 2).flatten(2)).MoveToOuterDisposeScope();
    }

    /// <summary>The attention weights, [batch, head, query, key].</summary>
    public Tensor Weights(Tensor tokens, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        var (query, key, _) = Project(tokens);
        return Weights(query, key, offsets).MoveToOuterDisposeScope();
    }

    private static Tensor Weights(Tensor query, Tensor key, ScoreOffsets offsets)
    {
        var scores = query.Times(1 / Math.Sqrt(query.shape[^1])).matmul(key.transpose(-2, -1));
        if (offsets.Bias is not null)
            scores.add_(offsets.Bias, Held(1));
        if (offsets.Padding is not null)
            scores.add_(offsets.Padding, Held(1));
        return scores.softmax(-1);
    }

    private (Tensor Query, Tensor Key, Tensor Value) Project(Tensor tokens)
    {
        // [batch, token, 3, head, feature] to three of [batch, head, token, feature]
        var parts = _queryKeyValue
            .call(tokens)
            .view(tokens.shape[0], tokens.shape[1], 3, _heads, -1)
            .permute(2, 0, 3, 1, 4)
            .unbind(0);
        return (parts[0], parts[1], parts[2]);
    }
}
