using System.Numerics.Tensors;

namespace EegFoundation.Decoding.Numerics;

/// <summary>[row, feature], in blocks that fit in the cache. Threads may fill different rows at once.</summary>
internal sealed class FeatureTable(int rows, int width)
{
    public const int BlockRows = 48;

    public int Rows => rows;

    public int Width => width;

    /// <summary>The last is filled up with rows of zeros.</summary>
    public float[][] Blocks { get; } =
        [.. Enumerable.Range(0, (rows + BlockRows - 1) / BlockRows).Select(_ => new float[BlockRows * width])];

    public Span<float> this[int row] => Blocks[row / BlockRows].AsSpan(row % BlockRows * width, width);

    /// <summary>Subtracts the mean of some rows from each of them, and returns it.</summary>
    public float[] Centre(IReadOnlyList<int> some)
    {
        // Summed as differences from the first, so that a large offset costs no precision.
        float[] mean = this[some[0]].ToArray(), shift = new float[width];
        foreach (int row in some)
        {
            TensorPrimitives.Subtract(this[row], mean, this[row]);
            TensorPrimitives.MultiplyAdd(this[row], 1f / some.Count, shift, shift);
        }

        foreach (int row in some)
            TensorPrimitives.Subtract(this[row], shift, this[row]);
        TensorPrimitives.Add(mean, shift, mean);
        return mean;
    }

    /// <summary>Of the covariance of centred rows, among the eigenvalues that need not be zero.</summary>
    public double MeanEigenvalue() =>
        Blocks.Sum(block => (double)TensorPrimitives.SumOfSquares<float>(block)) / rows / Math.Min(rows, width);
}
