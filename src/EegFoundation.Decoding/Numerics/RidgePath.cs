using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EegFoundation.Signals;

namespace EegFoundation.Decoding.Numerics;

/// <summary>
/// Weighted ridge regressions on one table, for any penalty: each minimises Σ weight · (target − w · (x − mean))² + penalty ·
/// |w|². Sixteen weightings of the rows run side by side, so all folds share each pass over the table, and Lanczos's method gives
/// them one basis for all penalties. Time and memory are linear in the rows and in the features.
/// </summary>
internal sealed class RidgePath
{
    public const int Columns = 16;

    private const int MostSteps = 200;
    private const int Block = FeatureTable.BlockRows * Columns;

    private readonly FeatureTable _table;
    private readonly float[] _weights;
    private readonly float[] _means;
    private readonly List<float[]> _basis = [];
    private readonly List<Vector512<float>> _diagonal = [];

    /// <summary>
    /// The length of each basis vector before it was normalised, which is the tridiagonal matrix's off-diagonal.
    /// </summary>
    private readonly List<Vector512<float>> _lengths = [];

    /// <param name="table">Its rows should be centred roughly, for precision.</param>
    /// <param name="weights">[row, column]. A column sums to 1, or is all zero.</param>
    /// <param name="targets">One for each row.</param>
    public RidgePath(FeatureTable table, ReadOnlySpan<float> weights, ReadOnlySpan<float> targets)
    {
        (_table, _weights) = (table, new float[table.Blocks.Length * Block]);
        weights.CopyTo(_weights);
        _means = Gather(_weights);

        float[] weighted = [.. _weights];
        var total = Vector512<float>.Zero;
        for (int row = 0; row < targets.Length; row++)
            total += Lanes(weighted)[row] *= targets[row];
        float[] first = Gather(weighted);
        AddTimes(first, _means, -total);
        Append(first, Vector512<float>.Zero);
    }

    /// <summary>The weights, [feature, column], and the intercept of each column.</summary>
    /// <param name="penalty">Above 0.</param>
    /// <param name="tolerance">The residual of the normal equations, relative to their right side.</param>
    public (float[] Weights, float[] Intercepts) Solve(double penalty, double tolerance = 1e-3)
    {
        float[] coefficients;
        while (!TrySolveInBasis(penalty, tolerance, out coefficients) && _diagonal.Count < Math.Min(MostSteps, _table.Width))
            Extend();

        float[] weights = new float[_means.Length], intercepts = new float[Columns];
        for (int step = 0; step < _diagonal.Count; step++)
            AddTimes(weights, _basis[step], Lanes(coefficients)[step]);
        (-Dots(weights, _means)).CopyTo(intercepts);
        return (weights, intercepts);
    }

    /// <summary>[row, column], for the rows without weight too.</summary>
    public float[] Predict((float[] Weights, float[] Intercepts) solution)
    {
        float[] scores = new float[_weights.Length];
        foreach (var (index, block) in _table.Blocks.Index())
            MatrixProduct.Multiply(block, (_table.Width, 1), solution.Weights, Columns, scores.AsSpan(index * Block, Block));
        foreach (ref var row in Lanes(scores))
            row += Lanes(solution.Intercepts)[0];
        return scores;
    }

    private static Span<Vector512<float>> Lanes(Span<float> values) => MemoryMarshal.Cast<float, Vector512<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector512<float> Dots(float[] left, float[] right)
    {
        Vector256<float> low = default, high = default;
        for (int i = 0; i < left.Length; i += Columns)
        {
            low = Vector256.MultiplyAddEstimate(Vector256.Create(left, i), Vector256.Create(right, i), low);
            high = Vector256.MultiplyAddEstimate(Vector256.Create(left, i + 8), Vector256.Create(right, i + 8), high);
        }

        return Vector512.Create(low, high);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTimes(float[] sum, float[] term, Vector512<float> factors)
    {
        var (low, high) = (factors.GetLower(), factors.GetUpper());
        for (int i = 0; i < sum.Length; i += Columns)
        {
            Vector256.MultiplyAddEstimate(Vector256.Create(term, i), low, Vector256.Create(sum, i)).CopyTo(sum, i);
            Vector256.MultiplyAddEstimate(Vector256.Create(term, i + 8), high, Vector256.Create(sum, i + 8)).CopyTo(sum, i + 8);
        }
    }

    /// <summary>Xᵀ times [row, column].</summary>
    private float[] Gather(float[] rows) => Gather((index, _, block) => rows.AsSpan(index * Block, Block).CopyTo(block));

    /// <summary>Xᵀ times the rows that are made for each block while it is in the cache.</summary>
    private float[] Gather(Action<int, float[], float[]> makeRows)
    {
        float[] sum = new float[_table.Width * Columns], rows = new float[Block];
        using var part = new Pooled<float>(sum.Length);
        foreach (var (index, block) in _table.Blocks.Index())
        {
            makeRows(index, block, rows);
            MatrixProduct.Multiply(block, (1, _table.Width), rows, Columns, part.Span);
            TensorPrimitives.Add(sum, part.Span, sum);
        }

        return sum;
    }

    private void Extend()
    {
        float[] last = _basis[^1];
        var offset = Dots(last, _means);
        float[] next = Gather((index, block, rows) =>
        {
            MatrixProduct.Multiply(block, (_table.Width, 1), last, Columns, rows);
            foreach (ref var row in Lanes(rows))
                row -= offset;
            TensorPrimitives.Multiply(rows, _weights.AsSpan(index * Block, Block), rows);
        });
        _diagonal.Add(Dots(next, last));

        // The last two vectors hold nearly all that must go. The second pass removes what rounding has let back in.
        foreach (float[] earlier in _basis.TakeLast(2).Concat(_basis))
            AddTimes(next, earlier, -Dots(next, earlier));
        Append(next, _diagonal[0] * 1e-6f);
    }

    /// <summary>A column whose basis is complete goes on with zeros.</summary>
    private void Append(float[] vector, Vector512<float> negligible)
    {
        var length = Vector512.Sqrt(Dots(vector, vector));
        var goesOn = Vector512.GreaterThan(length, negligible + Vector512.Create(1e-18f));
        float[] unit = new float[vector.Length];
        AddTimes(unit, vector, goesOn & (Vector512<float>.One / length));
        _basis.Add(unit);
        _lengths.Add(goesOn & length);
    }

    /// <summary>Solves each column's tridiagonal system by elimination, giving [step, column].</summary>
    private bool TrySolveInBasis(double penalty, double tolerance, out float[] coefficients)
    {
        int steps = _diagonal.Count;
        coefficients = new float[steps * Columns];
        double[] pivots = new double[steps], sides = new double[steps];
        bool converged = steps > 0;
        for (int column = 0; column < Columns && steps > 0; column++)
        {
            for (int i = 0; i < steps; i++)
            {
                double beside = _lengths[i][column];
                pivots[i] = _diagonal[i][column] + penalty - (i == 0 ? 0 : beside * beside / pivots[i - 1]);
                sides[i] = i == 0 ? beside : -beside * sides[i - 1] / pivots[i - 1];
            }

            converged &= Math.Abs(_lengths[steps][column] * sides[^1] / pivots[^1]) <= tolerance * _lengths[0][column];
            double later = 0;
            for (int i = steps - 1; i >= 0; i--)
                coefficients[i * Columns + column] = (float)(later = (sides[i] - _lengths[i + 1][column] * later) / pivots[i]);
        }

        return converged;
    }
}
