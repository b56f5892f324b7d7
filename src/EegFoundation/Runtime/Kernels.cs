using System.Numerics;

namespace EegFoundation.Runtime;

/// <summary>
/// The operations that can be computed in several ways, whose order of speed differs between processors and shapes. On the CPU
/// <see cref="KernelTuner"/> picks one. On a GPU libtorch's own operation is taken wherever it applies.
/// </summary>
internal static class Kernels
{
    // Below this many multiply-adds the calls cost more than the arithmetic.
    private const long SmallProduct = 1 << 22;
    private const long ShortSequence = 128;
    private const long LargestWrittenOutScores = 1 << 26;

    /// <summary>[..., input] and [output, input] to [..., output].</summary>
    public static Tensor Linear(Tensor input, Tensor weight, Tensor? bias)
    {
        TorchThreads.Heed();
        long rows = input.numel() / Math.Max(1, input.shape[^1]);
        if (input.device_type != DeviceType.CPU || input.dtype != ScalarType.Float32 || rows * weight.numel() < SmallProduct)
            return nn.functional.linear(input, weight, bias);
        return KernelTuner.Run(
            $"linear-{Size(rows)}-{Size(weight.shape[1])}-{Size(weight.shape[0])}",
            [input, weight, bias],
            [
                ("product", x => nn.functional.linear(x[0]!, x[1]!, x[2])),
                ("convolution", x => Convolutions.Pointwise(x[0]!, x[1]!, x[2])),
            ]
        );
    }

    /// <summary>Softmax attention over [batch, head, token, feature]. The bias and the padding broadcast, and are never copied.</summary>
    public static Tensor Attention(Tensor query, Tensor key, Tensor value, Tensor? bias, Tensor? padding)
    {
        static Tensor Fused(Tensor?[] x) => nn.functional.scaled_dot_product_attention(x[0]!, x[1]!, x[2]!, x[3] ?? x[4]);
        static Tensor WrittenOut(Tensor?[] x) => AttentionWeights(x[0]!, x[1]!, x[3], x[4]).MatrixTimes(x[2]!);
        static Tensor Blocked(Tensor?[] x) => BlockedAttention.Of(x[0]!, x[1]!, x[2]!, x[3]!, x[4]);
        static Func<Tensor?[], Tensor> InFloat32(Func<Tensor?[], Tensor> way) =>
            x => way([.. x.Select(each => each?.to_type(ScalarType.Float32))]).Like(x[0]!);

        // The fused kernel takes one offset only, and adding the two would copy the bias for each example.
        Tensor?[] inputs = [query, key, value, bias, padding];
        bool canFuse = bias is null || padding is null;
        if (query.device_type != DeviceType.CPU)
            return canFuse ? Fused(inputs) : WrittenOut(inputs);

        long sequences = query.shape[0] * query.shape[1], queries = query.shape[2], keys = key.shape[2];
        bool isSmall = sequences * queries * keys * query.shape[3] < SmallProduct / 8,
            isLarge = sequences * queries * keys > LargestWrittenOutScores;
        List<(string Name, Func<Tensor?[], Tensor> Compute)> ways = canFuse ? [("fused", Fused)] : [];
        if (bias is not null || !isLarge)
            ways.Insert(bias is null ? 1 : 0, ("written-out", WrittenOut));
        if (query.dtype != ScalarType.Float32 && Math.Min(queries, keys) <= ShortSequence)
            ways.AddRange([.. ways.Select(way => ($"{way.Name}-float32", InFloat32(way.Compute)))]);
        if (bias is not null && !isSmall && BlockedAttention.Suits(query, key, bias))
        {
            // With a bias, both of libtorch's ways hold all scores, so that even timing them would need gigabytes.
            if (isLarge)
                ways.Clear();
            ways.Insert(query.dtype == ScalarType.Float32 ? 0 : ways.Count, ("blocked", InFloat32(Blocked)));
        }

        return KernelTuner.Run(
            $"attention-{query.dtype}-{Size(sequences)}-{Size(queries)}-{Size(keys)}-{Size(query.shape[3])}"
                + (bias is null ? "" : "-biased") + (padding is null ? "" : "-padded"),
            inputs,
            isSmall ? ways[..1] : ways
        );
    }

    /// <summary>[batch, head, query, key].</summary>
    public static Tensor AttentionWeights(Tensor query, Tensor key, Tensor? bias, Tensor? padding)
    {
        // A product copies what is not contiguous, and that is slower across a transposition.
        var scores = query.Times(1 / Math.Sqrt(query.shape[^1])).MatrixTimes(key.contiguous().transpose(-2, -1));
        if (bias is not null)
            scores.add_(bias, Held(1));
        if (padding is not null)
            scores.add_(padding, Held(1));
        return scores.softmax(-1);
    }

    /// <summary>Sizes up to the same power of two share a choice.</summary>
    private static ulong Size(long size) => BitOperations.RoundUpToPowerOf2((ulong)size);
}
