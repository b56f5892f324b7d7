using System.Runtime.CompilerServices;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>
/// Remembers float32 tensors that depend only on a key, such as a montage, and on a few small weights. It acts on the CPU while
/// gradients are off. The weights are compared at each call, since nothing tells when they are changed.
/// </summary>
internal sealed class InferenceCache<TKey>
    where TKey : notnull
{
    private const long LargestValues = 1 << 18;

    private readonly SmallCache<TKey, StrongBox<Entry?>> _entries = new();

    /// <summary>The result belongs to the caller's dispose scope.</summary>
    public Tensor Get(TKey key, IEnumerable<Tensor> weights, Func<Tensor> compute)
    {
        if (is_grad_enabled())
            return compute();
        Tensor[] all = [.. weights];
        if (all.Any(weight => weight.device_type != DeviceType.CPU || !weight.is_contiguous()))
            return compute();

        var box = _entries.Get(key, () => new());
        if (box.Value is { } known && all.Zip(known.Weights).All(pair => pair.First.bytes.SequenceEqual(pair.Second)))
        {
            var copy = empty(known.Shape, ScalarType.Float32);
            known.Bytes.CopyTo(copy.bytes);
            return copy;
        }

        var computed = compute().contiguous();
        if (computed.dtype == ScalarType.Float32 && computed.numel() <= LargestValues)
            box.Value = new([.. all.Select(weight => weight.bytes.ToArray())], computed.shape, computed.bytes.ToArray());
        return computed;
    }

    private sealed record Entry(byte[][] Weights, long[] Shape, byte[] Bytes);
}
