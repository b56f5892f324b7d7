namespace EegFoundation.Signals.Preprocessing;

/// <summary>
/// Output n is the sum over k of tap(n·down mod up, k) × input[⌊n·down / up⌋ + k]. A run of outputs is computed as a product with
/// a banded matrix, whose zeros add nothing, so the result does not depend on how a signal is cut into blocks. Inputs must be finite.
/// </summary>
internal sealed class PolyphaseFilter
{
    private const int Columns = MatrixProduct.TileColumns;
    private const int FloatsPerCacheLine = 16;

    private readonly int _taps;

    // After so many outputs and inputs, the phases repeat.
    private readonly int _outputsPerPeriod;
    private readonly int _inputsPerPeriod;
    private readonly (int FirstOutput, Memory<float> Matrix)[] _bands;

    public PolyphaseFilter(int up, int down, int taps, Func<int, int, double> tap)
    {
        int repeats = (Columns - 1) / up + 1;
        (_taps, _outputsPerPeriod, _inputsPerPeriod) = (taps, up * repeats, down * repeats);
        _bands = new (int, Memory<float>)[(_outputsPerPeriod - 1) / Columns + 1];
        for (int band = 0; band < _bands.Length; band++)
        {
            int first = Math.Min(band * Columns, _outputsPerPeriod - Columns);
            int Shift(int column) => (int)(InputAt(first + column) - InputAt(first));
            var matrix = Aligned((Shift(Columns - 1) + taps) * Columns);
            for (int column = 0; column < Columns; column++)
            {
                int phase = (int)((long)(first + column) * down % up);
                var line = matrix.Span[(Shift(column) * Columns + column)..];
                for (int k = 0; k < taps; k++)
                    line[k * Columns] = (float)tap(phase, k);
            }

            _bands[band] = (first, matrix);
        }
    }

    /// <param name="input">From the first sample that the first output needs.</param>
    /// <param name="firstOutput">Its number decides its phase.</param>
    /// <param name="output">Filled.</param>
    public void Apply(ReadOnlySpan<float> input, long firstOutput, Span<float> output)
    {
        if (output.IsEmpty)
            return;

        // Whole periods, and enough of them to fill a tile; the inputs of outputs that nobody asked for are zero.
        int skipped = (int)(firstOutput % _outputsPerPeriod),
            periods = Math.Max(MatrixProduct.TileRows, (skipped + output.Length - 1) / _outputsPerPeriod + 1),
            start = (int)InputAt(skipped),
            end = (int)InputAt(skipped + output.Length - 1) + _taps;
        using var inputs = new Pooled<float>(periods * _inputsPerPeriod + _taps);
        using var outputs = new Pooled<float>(periods * _outputsPerPeriod);
        inputs.Span[..start].Clear();
        input[..(end - start)].CopyTo(inputs.Span[start..]);
        inputs.Span[end..].Clear();
        foreach (var (first, matrix) in _bands)
        {
            MatrixProduct.Multiply(
                inputs.Span[(int)InputAt(first)..],
                (_inputsPerPeriod, 1),
                matrix.Span,
                Columns,
                outputs.Span.Slice(first, (periods - 1) * _outputsPerPeriod + Columns),
                _outputsPerPeriod
            );
        }

        outputs.Span.Slice(skipped, output.Length).CopyTo(output);
    }

    /// <summary>A vector that straddles two cache lines takes twice as long to load.</summary>
    private static Memory<float> Aligned(int length)
    {
        float[] array = GC.AllocateArray<float>(length + FloatsPerCacheLine, pinned: true);
        long address = System.Runtime.InteropServices.Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) / sizeof(float);
        return array.AsMemory((int)(-address & (FloatsPerCacheLine - 1)), length);
    }

    private long InputAt(long output) => output * _inputsPerPeriod / _outputsPerPeriod;
}
