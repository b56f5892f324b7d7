using System.Numerics.Tensors;
using EegFoundation.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Numerics;

/// <summary>Matrices as flat arrays, [row, column], in which a row is mostly a channel.</summary>
internal static class Rows
{
    /// <summary>left · right.</summary>
    public static float[] Times(ReadOnlySpan<float> left, ReadOnlySpan<float> right, int columns)
    {
        const int NarrowestFast = 16;
        int inner = right.Length / columns,
            rows = left.Length / inner;
        if (rows < MatrixProduct.TileRows && columns >= NarrowestFast)
        {
            // A whole tile with rows of zeros is quicker than a few rows without vectors.
            float[] padded = new float[MatrixProduct.TileRows * inner];
            left.CopyTo(padded);
            return Times(padded, right, columns)[..(rows * columns)];
        }

        float[] product = GC.AllocateUninitializedArray<float>(rows * columns);
        MatrixProduct.Multiply(left, (inner, 1), right, columns, product);
        return product;
    }

    /// <summary>
    /// The mean over the matrices of M Mᵀ / trace, in which a loud artifact counts no more than any other window.
    /// </summary>
    public static Matrix<double> MeanCovariance(IEnumerable<float[]> matrices, int rows)
    {
        float[] sum = new float[rows * rows];
        int count = 0;
        foreach (float[] matrix in matrices)
        {
            float[] transposed = new float[matrix.Length];
            Transposition.Copy(matrix, matrix.Length / rows, transposed);
            float trace = TensorPrimitives.SumOfSquares<float>(matrix);
            TensorPrimitives.MultiplyAdd(Times(matrix, transposed, rows), trace > 1e-20f ? 1 / trace : 0, sum, sum);
            count++;
        }

        return ToMatrix(sum, rows) / count;
    }

    /// <summary>Adds a share of the mean eigenvalue to the diagonal.</summary>
    public static Matrix<double> Shrunk(this Matrix<double> covariance, double share) =>
        covariance
        + (share * covariance.Trace() / covariance.RowCount + 1e-12) * Matrix<double>.Build.DenseIdentity(covariance.RowCount);

    /// <summary>The eigenvectors of a symmetric matrix with the largest eigenvalues, as rows.</summary>
    public static Matrix<double> Strongest(this Matrix<double> symmetric, int count) =>
        symmetric
            .Evd(Symmetricity.Symmetric)
            .EigenVectors.SubMatrix(0, symmetric.RowCount, symmetric.RowCount - count, count)
            .Transpose();

    public static Matrix<double> ToMatrix(float[] values, int rows) =>
        Matrix<double>.Build.Dense(rows, values.Length / rows, (row, column) => values[row * (values.Length / rows) + column]);

    public static float[] ToRows(this Matrix<double> matrix) => Array.ConvertAll(matrix.ToRowMajorArray(), value => (float)value);

    /// <summary>Evenly spaced items, all if there are no more than that.</summary>
    public static T[] Spread<T>(this IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(items.Count, most);
        return [.. Enumerable.Range(0, count).Select(i => items[(int)((long)i * items.Count / count)])];
    }
}
