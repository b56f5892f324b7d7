using System.Numerics;
using System.Runtime.InteropServices;

namespace EegFoundation.Signals;

/// <summary>Products of matrices that fit in the cache. Math.NET's managed product is many times slower, and its native ones are large.</summary>
internal static class MatrixProduct
{
    private const int RowsAtOnce = 4;

    /// <summary>result = left · right, with <paramref name="right"/> and the result in row-major order.</summary>
    /// <param name="left">Its element (row, k) lies at row × Row + k × Column of <paramref name="steps"/>, so rows may overlap.</param>
    /// <param name="steps">From one row of the left matrix to the next, and from one column to the next.</param>
    /// <param name="right">[inner, columns].</param>
    /// <param name="columns">Of the right matrix and the result.</param>
    /// <param name="result">[rows, columns].</param>
    public static void Multiply(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        int columns,
        Span<float> result
    )
    {
        int rows = result.Length / columns,
            inner = right.Length / columns,
            width = 2 * Vector<float>.Count;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(left.Length, (rows - 1) * steps.Row + (inner - 1) * steps.Column);
        if (rows < RowsAtOnce || columns < width)
        {
            MultiplyPlainly(left, steps, right, columns, result);
            return;
        }

        // The last tile of each axis is moved back to fit, and computes some elements again.
        for (int row = 0; row < rows; row += RowsAtOnce)
        {
            int top = Math.Min(row, rows - RowsAtOnce);
            for (int column = 0; column < columns; column += width)
            {
                int first = Math.Min(column, columns - width);
                Tile(left[(top * steps.Row)..], steps, right[first..], inner, columns, result[(top * columns + first)..]);
            }
        }
    }

    private static void Tile(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        int inner,
        int columns,
        Span<float> result
    )
    {
        ref float source = ref MemoryMarshal.GetReference(right);
        int half = Vector<float>.Count;
        Vector<float> a0 = default,
            a1 = default,
            b0 = default,
            b1 = default,
            c0 = default,
            c1 = default,
            d0 = default,
            d1 = default;
        for (int k = 0, at = 0; k < inner; k++, at += steps.Column)
        {
            var (low, high) = (
                Vector.LoadUnsafe(ref source, (nuint)(k * columns)),
                Vector.LoadUnsafe(ref source, (nuint)(k * columns + half))
            );
            var factor = new Vector<float>(left[at]);
            (a0, a1) = (Vector.MultiplyAddEstimate(factor, low, a0), Vector.MultiplyAddEstimate(factor, high, a1));
            factor = new(left[at + steps.Row]);
            (b0, b1) = (Vector.MultiplyAddEstimate(factor, low, b0), Vector.MultiplyAddEstimate(factor, high, b1));
            factor = new(left[at + 2 * steps.Row]);
            (c0, c1) = (Vector.MultiplyAddEstimate(factor, low, c0), Vector.MultiplyAddEstimate(factor, high, c1));
            factor = new(left[at + 3 * steps.Row]);
            (d0, d1) = (Vector.MultiplyAddEstimate(factor, low, d0), Vector.MultiplyAddEstimate(factor, high, d1));
        }

        Store(a0, a1, result);
        Store(b0, b1, result[columns..]);
        Store(c0, c1, result[(2 * columns)..]);
        Store(d0, d1, result[(3 * columns)..]);
    }

    private static void Store(Vector<float> low, Vector<float> high, Span<float> row)
    {
        low.CopyTo(row);
        high.CopyTo(row[Vector<float>.Count..]);
    }

    private static void MultiplyPlainly(
        ReadOnlySpan<float> left,
        (int Row, int Column) steps,
        ReadOnlySpan<float> right,
        int columns,
        Span<float> result
    )
    {
        for (int index = 0; index < result.Length; index++)
        {
            var (row, column) = Math.DivRem(index, columns);
            float sum = 0;
            for (int at = row * steps.Row, k = column; k < right.Length; at += steps.Column, k += columns)
                sum = float.MultiplyAddEstimate(left[at], right[k], sum);
            result[index] = sum;
        }
    }
}
