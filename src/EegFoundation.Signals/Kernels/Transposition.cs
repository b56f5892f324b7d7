using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegFoundation.Signals;

/// <summary>Turns frames, [sample, channel], into rows, [channel, sample], and back.</summary>
internal static class Transposition
{
    private const int Rows = 8;
    private const int Columns = 4;

    /// <summary>From [rows, columns] to [columns, rows].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(ReadOnlySpan<float> source, int columns, Span<float> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Length, source.Length);
        int rows = source.Length / columns;
        if (!Avx.IsSupported || rows < Rows || columns < Columns)
        {
            for (int column = 0; column < columns; column++)
            {
                var line = destination.Slice(column * rows, rows);
                for (int row = 0; row < line.Length; row++)
                    line[row] = source[row * columns + column];
            }

            return;
        }

        // Long runs of writes matter more than reading in order. The last tile of each axis is moved back to fit.
        const int Band = 1024;
        ref float from = ref MemoryMarshal.GetReference(source);
        ref float to = ref MemoryMarshal.GetReference(destination);
        for (int top = 0; top < rows; top += Band)
        {
            for (int column = 0, end = Math.Min(top + Band, rows); column < columns; column += Columns)
            {
                for (int row = top, c = Math.Min(column, columns - Columns); row < end; row += Rows)
                {
                    int r = Math.Min(row, rows - Rows);
                    Tile(ref Unsafe.Add(ref from, r * columns + c), (nuint)columns, ref Unsafe.Add(ref to, c * rows + r), (nuint)rows);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(ref float source, nuint step, ref float destination, nuint destinationStep)
    {
        var (a, b) = (Pair(ref source, 0, step), Pair(ref source, step, step));
        var (c, d) = (Pair(ref source, 2 * step, step), Pair(ref source, 3 * step, step));
        var (ac0, ac1, bd0, bd1) = (Avx.UnpackLow(a, c), Avx.UnpackHigh(a, c), Avx.UnpackLow(b, d), Avx.UnpackHigh(b, d));
        Avx.UnpackLow(ac0, bd0).StoreUnsafe(ref destination);
        Avx.UnpackHigh(ac0, bd0).StoreUnsafe(ref destination, destinationStep);
        Avx.UnpackLow(ac1, bd1).StoreUnsafe(ref destination, 2 * destinationStep);
        Avx.UnpackHigh(ac1, bd1).StoreUnsafe(ref destination, 3 * destinationStep);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pair(ref float source, nuint at, nuint step) =>
        Vector256.Create(Vector128.LoadUnsafe(ref source, at), Vector128.LoadUnsafe(ref source, at + 4 * step));
}
