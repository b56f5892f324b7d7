using System.Numerics;
using System.Runtime.Intrinsics;

namespace EegFoundation.Signals;

/// <summary>A vector of floats, so that one kernel serves every width. .NET keeps <see cref="Vector{T}"/> at 256 bits on AVX-512.</summary>
internal interface ILanes<TVector>
    where TVector : struct
{
    static abstract int Count { get; }

    static abstract TVector Repeat(float value);

    static abstract TVector Load(ref float source, nint offset);

    static abstract void Store(TVector values, ref float destination, nint offset);

    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);
}

internal readonly struct WideLanes : ILanes<Vector512<float>>
{
    public static int Count => Vector512<float>.Count;

    public static Vector512<float> Repeat(float value) => Vector512.Create(value);

    public static Vector512<float> Load(ref float source, nint offset) => Vector512.LoadUnsafe(ref source, (nuint)offset);

    public static void Store(Vector512<float> values, ref float destination, nint offset) =>
        values.StoreUnsafe(ref destination, (nuint)offset);

    public static Vector512<float> MultiplyAdd(Vector512<float> left, Vector512<float> right, Vector512<float> addend) =>
        Vector512.MultiplyAddEstimate(left, right, addend);
}

/// <summary>Whatever the processor has: AVX2, NEON, or nothing.</summary>
internal readonly struct PortableLanes : ILanes<Vector<float>>
{
    public static int Count => Vector<float>.Count;

    public static Vector<float> Repeat(float value) => new(value);

    public static Vector<float> Load(ref float source, nint offset) => Vector.LoadUnsafe(ref source, (nuint)offset);

    public static void Store(Vector<float> values, ref float destination, nint offset) =>
        values.StoreUnsafe(ref destination, (nuint)offset);

    public static Vector<float> MultiplyAdd(Vector<float> left, Vector<float> right, Vector<float> addend) =>
        Vector.MultiplyAddEstimate(left, right, addend);
}
