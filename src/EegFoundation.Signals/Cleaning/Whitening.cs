using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Cleaning;

/// <summary>Principal components of unit variance.</summary>
internal static class Whitening
{
    // Directions below this share of the largest variance hold only rounding error.
    private const double SmallestVarianceShare = 1e-7;

    /// <summary>The matrix [component, channel], and the components as [sample, component]. There are no more than the rank.</summary>
    public static (Matrix<double> Matrix, float[] Frames) Of(IReadOnlyList<float[]> channels, int mostComponents)
    {
        double[][] centred = [.. channels.Select(Centred)];
        int samples = centred[0].Length;
        var covariance = Matrix<double>.Build.Dense(centred.Length, centred.Length);
        for (int row = 0; row < centred.Length; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                covariance[row, column] = covariance[column, row] =
                    TensorPrimitives.Dot<double>(centred[row], centred[column]) / samples;
            }
        }

        var eigen = covariance.Evd(Symmetricity.Symmetric);
        double[] variances = [.. eigen.EigenValues.Select(value => value.Real)];
        Check.That(variances.Max() > 0, "above 0", variances.Max(), "The signals' variance");
        var matrix = Matrix<double>.Build.DenseOfRowVectors(
            Enumerable
                .Range(0, variances.Length)
                .Where(axis => variances[axis] > SmallestVarianceShare * variances.Max())
                .OrderByDescending(axis => variances[axis])
                .Take(mostComponents)
                .Select(axis => eigen.EigenVectors.Column(axis) / Math.Sqrt(variances[axis]))
        );

        float[] flat = new float[centred.Length * samples],
            frames = new float[samples * matrix.RowCount];
        foreach (var (channel, values) in centred.Index())
            TensorPrimitives.ConvertChecked<double, float>(values, flat.AsSpan(channel * samples, samples));
        MatrixProduct.Multiply(flat, (1, samples), matrix.ToSingle().ToColumnMajorArray(), matrix.RowCount, frames);
        return (matrix, frames);
    }

    public static double[] Centred(float[] samples)
    {
        double[] values = Array.ConvertAll(samples, value => (double)value);
        TensorPrimitives.Subtract(values, TensorPrimitives.Sum<double>(values) / values.Length, values);
        return values;
    }
}
