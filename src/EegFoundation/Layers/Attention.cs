using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>What is added to attention scores. Both parts broadcast, so that all layers and examples share one copy.</summary>
/// <param name="Bias">[1, head, query, key], or null.</param>
/// <param name="Padding">[batch, 1, 1, key], or null; see <see cref="PaddingFor"/>.</param>
internal readonly record struct ScoreOffsets(Tensor? Bias, Tensor? Padding)
{
    /// <summary>Rotary positions: [batch, 1, token, pair, 2], the sine and cosine that turn each head's first pairs of features; or null.</summary>
    public Tensor? Rotation { get; init; }

    /// <summary>Turns a [batch, key] mask into offsets. They are finite, so that a row without any key gives no NaN.</summary>
    public static Tensor? PaddingFor(Tensor? keep, ScalarType type)
    {
        using var scope = NewDisposeScope();
        return keep?.logical_not().to_type(type).Times(-1e9).view(keep.shape[0], 1, 1, -1).MoveToOuterDisposeScope();
    }
}

/// <summary>Multi-head attention over [batch, token, width], among the tokens or from them to others.</summary>
internal sealed class Attention : nn.Module<Tensor, ScoreOffsets, Tensor>
{
    [ComponentName(Name = "qkv")]
    private readonly Dense _queryKeyValue;

    [ComponentName(Name = "proj")]
    private readonly Dense _output;

    [ComponentName(Name = "q_norm")]
    private readonly Norm? _queryNorm;

    [ComponentName(Name = "k_norm")]
    private readonly Norm? _keyNorm;
    private readonly int _heads;
    private readonly bool _linear;

    public Attention(
        int width,
        int heads,
        double outputDeviation = Initial.Deviation,
        AttentionDesign? design = null,
        double deviation = Initial.Deviation
    )
        : base(nameof(Attention))
    {
        design ??= new();
        (_queryKeyValue, _output) = (new(width, 3 * width, deviation, bias: design.Bias), new(width, width, outputDeviation));
        (_heads, _linear) = (heads, design.Linear);
        if (design.NormalisesQueriesAndKeys)
            (_queryNorm, _keyNorm) = (new(width / heads), new(width / heads));
        RegisterComponents();
    }

    public override Tensor forward(Tensor tokens, ScoreOffsets offsets) => Attend(tokens, context: null, offsets);

    /// <summary>Takes keys and values from the context, or from the tokens themselves if it is null.</summary>
    public Tensor Attend(Tensor tokens, Tensor? context, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        var (query, key, value) = Project(tokens, context);
        if (offsets.Rotation is { } rotation)
            (query, key) = (Rotate(query, rotation), Rotate(key, rotation));

        var mixed = _linear
            ? MixLinearly(query, key, value, offsets.Padding)
            : Kernels.Attention(query, key, value, offsets.Bias, offsets.Padding);
        return _output.call(mixed.transpose(1, 2).flatten(2)).MoveToOuterDisposeScope();
    }

    /// <summary>The attention weights, [batch, head, query, key].</summary>
    public Tensor Weights(Tensor tokens, ScoreOffsets offsets)
    {
        using var scope = NewDisposeScope();
        var (query, key, _) = Project(tokens, context: null);
        return Kernels.AttentionWeights(query, key, offsets.Bias, offsets.Padding).MoveToOuterDisposeScope();
    }

    private static Tensor MixLinearly(Tensor query, Tensor key, Tensor value, Tensor? padding)
    {
        var shares = (padding is null ? key.transpose(2, 3) : key.transpose(2, 3).Plus(padding)).softmax(-1);
        return query.softmax(-1).Times(1 / Math.Sqrt(query.shape[^1])).MatrixTimes(shares.MatrixTimes(value));
    }

    private static Tensor Rotate(Tensor features, Tensor rotation)
    {
        long turned = 2 * rotation.shape[^2];
        Tensor[] pair = features.narrow(-1, 0, turned).unflatten(3, -1, 2).unbind(-1),
            angle = rotation.Like(features).unbind(-1);
        var (sine, cosine) = (angle[0], angle[1]);
        var rotated = stack([(pair[0] * cosine).Minus(pair[1] * sine), (pair[1] * cosine).Plus(pair[0] * sine)], dim: -1)
            .flatten(-2);
        return cat([rotated, features.narrow(-1, turned, features.shape[^1] - turned)], dim: -1);
    }

    private (Tensor Query, Tensor Key, Tensor Value) Project(Tensor tokens, Tensor? context)
    {
        long width = tokens.shape[2];

        // [batch, token, part, head, feature] to parts of [batch, head, token, feature]
        Tensor[] Split(Tensor projected) => projected.unflatten(2, -1, _heads, width / _heads).permute(2, 0, 3, 1, 4).unbind(0);
        Tensor[] parts = context is null
            ? Split(_queryKeyValue.call(tokens))
            : [.. Split(_queryKeyValue.Outputs(tokens, 0, width)), .. Split(_queryKeyValue.Outputs(context, width, 2 * width))];
        return (_queryNorm?.call(parts[0]) ?? parts[0], _keyNorm?.call(parts[1]) ?? parts[1], parts[2]);
    }
}
