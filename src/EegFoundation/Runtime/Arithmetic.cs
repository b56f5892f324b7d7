namespace EegFoundation.Runtime;

/// <summary>
/// Arithmetic that is safe while other threads allocate. TorchSharp 0.107 hands libtorch the handle of a temporary
/// <see cref="Scalar"/> without keeping it alive, even in <c>a + b</c>, so a garbage collection during the call can free it:
/// the result is an exception or a wrong number. These keep each scalar alive. A test finds any other use.
/// </summary>
internal static class Arithmetic
{
    private const int ScalarsKept = 8;

    [ThreadStatic]
    private static Queue<Scalar>? _recent;

    /// <summary>A scalar that outlives the call that it is an argument of.</summary>
    public static Scalar Held(double value) => Keep(value.ToScalar());

    /// <summary>As <see cref="Held"/>, for operations on tensors of integers.</summary>
    public static Scalar HeldWhole(long value) => Keep(value.ToScalar());

    public static Tensor Plus(this Tensor left, Tensor right) => left.add(right, HeldWhole(1));

    public static Tensor Plus(this Tensor left, double right) => left.add(Held(right), Held(1));

    public static Tensor Minus(this Tensor left, Tensor right) => left.add(right, Held(-1));

    public static Tensor Times(this Tensor left, double right) => left.mul(Held(right));

    public static Tensor Squared(this Tensor values) => values.pow(Held(2));

    /// <summary>
    /// <c>matmul</c> for two or more axes. TorchSharp's own lets libtorch's errors escape, so that a want of memory in it ends
    /// the process.
    /// </summary>
    public static Tensor MatrixTimes(this Tensor left, Tensor right)
    {
        using var scope = NewDisposeScope();
        long[] first = left.shape, second = right.shape;
        if (second.Length == 2)
            return left.flatten(0, -2).mm(right).view([.. first[..^1], second[1]]).MoveToOuterDisposeScope();

        // The leading axes broadcast.
        long[] leading = new long[Math.Max(first.Length, second.Length) - 2];
        static long Size(long[] shape, int fromEnd) => fromEnd <= shape.Length ? shape[^fromEnd] : 1;
        for (int axis = 1; axis <= leading.Length; axis++)
            leading[^axis] = Size(first, axis + 2) == 1 ? Size(second, axis + 2) : Size(first, axis + 2);
        Tensor Stacked(Tensor matrices) => matrices.expand([.. leading, -1, -1]).flatten(0, -3);
        return Stacked(left).bmm(Stacked(right)).view([.. leading, first[^2], second[^1]]).MoveToOuterDisposeScope();
    }

    /// <summary>0, step, 2 step, ... in float32.</summary>
    public static Tensor Steps(long count, Device device, double step = 1) =>
        tensor(Enumerable.Range(0, (int)count).Select(index => (float)(index * step)).ToArray()).SendTo(device);

    private static Scalar Keep(Scalar scalar)
    {
        _recent ??= new();
        _recent.Enqueue(scalar);
        if (_recent.Count > ScalarsKept)
            _recent.Dequeue().Dispose();
        return scalar;
    }
}
