using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EegFoundation.Signals;

/// <summary>
/// Products of matrices that fit in the cache. Math.NET's managed product is many times slower, and its native ones are large.
/// Every element sums its terms in order, so the result does not depend on the width of the vectors.
/// </summary>
internal static class MatrixProduct
{
    /// <summary>The tile that is kept in registers. Products with fewer rows or columns are slower.</summary>
    public const int TileRows = 6,
        TileColumns = 32;

    /// <summary>result = left · right, with <paramref name="right"/> and the result in row-major order.</summary>
    /// <param name="left">Its element (row, k) lies at row × Row + k × Column of <paramref name="steps"/>, so rows may overlap.</param>
    /// <param name="steps">From one row of the left matrix to the next, and from one column to the next.</param>
    /// <param name="right">[inner, columns].</param>
    /// <param name="columns">Of the right matrix and the result.</param>
    /// <param name="result">[rows, columns]. It ends with the last row's last element.</param>
    /// <param name="resultStep">From one row of the result to the next, if that is more than the columns.</param>
    public static void Multiply(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        int columns,
        Span<float> result,
        int resultStep = 0
    )
    {
        resultStep = Math.Max(resultStep, columns);
        var shape = new Shape((result.Length - columns + resultStep) / resultStep, right.Length / columns, columns, resultStep);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(
            left.Length,
            (long)(shape.Rows - 1) * steps.Row + (long)(shape.Inner - 1) * steps.Column
        );
        if (shape.Rows < TileRows || columns < 2 * PortableLanes.Count)
            MultiplyPlainly(left, steps, right, shape, result);
        else if (Vector512.IsHardwareAccelerated && columns >= 2 * WideLanes.Count)
            MultiplyInTiles<WideLanes, Vector512<float>>(left, steps, right, shape, result);
        else
            MultiplyInTiles<PortableLanes, Vector<float>>(left, steps, right, shape, result);
    }

    /// <summary>The last tile of each axis is moved back to fit, and computes some elements again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyInTiles<TLanes, TVector>(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        Shape shape,
        Span<float> result
    )
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int width = 2 * TLanes.Count;
        for (int row = 0; row < shape.Rows; row += TileRows)
        {
            int top = Math.Min(row, shape.Rows - TileRows);
            for (int column = 0; column < shape.Columns; column += width)
            {
                int first = Math.Min(column, shape.Columns - width);
                Tile<TLanes, TVector>(
                    ref MemoryMarshal.GetReference(left[(top * steps.Row)..]),
                    steps,
                    ref MemoryMarshal.GetReference(right[first..]),
                    shape,
                    ref result[top * shape.ResultStep + first]
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Tile<TLanes, TVector>(
        ref float left,
        (int Row, int Column) steps,
        ref float right,
        in Shape shape,
        ref float result
    )
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TVector a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default;
        TVector d0 = default, d1 = default, e0 = default, e1 = default, f0 = default, f1 = default;
        nint down = steps.Row, along = steps.Column, columns = shape.Columns;
        for (nint at = 0, k = 0, end = shape.Inner * columns; k < end; k += columns, at += along)
        {
            var (low, high) = (TLanes.Load(ref right, k), TLanes.Load(ref right, k + TLanes.Count));
            ref float upper = ref Unsafe.Add(ref left, at);
            ref float lower = ref Unsafe.Add(ref upper, 3 * down);
            Accumulate<TLanes, TVector>(upper, low, high, ref a0, ref a1);
            Accumulate<TLanes, TVector>(Unsafe.Add(ref upper, down), low, high, ref b0, ref b1);
            Accumulate<TLanes, TVector>(Unsafe.Add(ref upper, 2 * down), low, high, ref c0, ref c1);
            Accumulate<TLanes, TVector>(lower, low, high, ref d0, ref d1);
            Accumulate<TLanes, TVector>(Unsafe.Add(ref lower, down), low, high, ref e0, ref e1);
            Accumulate<TLanes, TVector>(Unsafe.Add(ref lower, 2 * down), low, high, ref f0, ref f1);
        }

        nint step = shape.ResultStep;
        Store<TLanes, TVector>(a0, a1, ref result, 0);
        Store<TLanes, TVector>(b0, b1, ref result, step);
        Store<TLanes, TVector>(c0, c1, ref result, 2 * step);
        Store<TLanes, TVector>(d0, d1, ref result, 3 * step);
        Store<TLanes, TVector>(e0, e1, ref result, 4 * step);
        Store<TLanes, TVector>(f0, f1, ref result, 5 * step);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TLanes, TVector>(float value, TVector low, TVector high, ref TVector first, ref TVector second)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var factor = TLanes.Repeat(value);
        first = TLanes.MultiplyAdd(factor, low, first);
        second = TLanes.MultiplyAdd(factor, high, second);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TLanes, TVector>(TVector low, TVector high, ref float result, nint offset)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TLanes.Store(low, ref result, offset);
        TLanes.Store(high, ref result, offset + TLanes.Count);
    }

    private static void MultiplyPlainly(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        Shape shape,
        Span<float> result
    )
    {
        for (int index = 0; index < shape.Rows * shape.Columns; index++)
        {
            var (row, column) = Math.DivRem(index, shape.Columns);
            float sum = 0;
            for (int at = row * steps.Row, k = column; k < right.Length; at += steps.Column, k += shape.Columns)
                sum = float.MultiplyAddEstimate(left[at], right[k], sum);
            result[row * shape.ResultStep + column] = sum;
        }
    }

    private readonly record struct Shape(int Rows, int Inner, int Columns, int ResultStep);
}
