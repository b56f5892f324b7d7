using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegFoundation.Decoding.Numerics;

/// <summary>
/// Small symmetric matrices of one size, one in each lane of a vector, so that all are decomposed at the price of one. A window
/// needs about fifty decompositions, for which a general solver such as Math.NET's takes many times longer than everything else.
/// </summary>
internal sealed class MatrixLanes(int size)
{
    private const int MostSweeps = 16;

    // Jacobi's method converges quadratically, so a sweep that began at this cosine ends near float's precision.
    private const float SettledCosine = 2e-3f;

    /// <summary>Keeps the matrix of an empty lane or a silent band positive definite.</summary>
    private const float Floor = 1e-12f;

    public static int Count => Vector<float>.Count;

    public int Size => size;

    /// <summary>[row, column].</summary>
    public Vector<float>[] Entries { get; } = new Vector<float>[size * size];

    /// <summary>The same, as [row, column, lane].</summary>
    public Span<float> Values => MemoryMarshal.Cast<Vector<float>, float>(Entries.AsSpan());

    /// <summary>The inner products of the rows of [row, column].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static MatrixLanes Gram(ReadOnlySpan<Vector<float>> rows, int size)
    {
        var gram = new MatrixLanes(size);
        int length = rows.Length / size;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram.Entries[i * size + j] = gram.Entries[j * size + i] = Dot(
                    rows.Slice(i * length, length),
                    rows.Slice(j * length, length)
                );
            }
        }

        return gram;
    }

    /// <summary>Takes as many of [matrix, row, column] as there are lanes.</summary>
    public static MatrixLanes From(ReadOnlySpan<float> matrices, int size)
    {
        var lanes = new MatrixLanes(size);
        var values = lanes.Values;
        for (int i = 0; i < Math.Min(matrices.Length, values.Length); i++)
            values[i % (size * size) * Count + i / (size * size)] = matrices[i];
        return lanes;
    }

    /// <summary>The reverse of <see cref="From"/>.</summary>
    public void CopyTo(Span<float> matrices)
    {
        var values = Values;
        for (int i = 0; i < Math.Min(matrices.Length, values.Length); i++)
            matrices[i] = values[i % (size * size) * Count + i / (size * size)];
    }

    /// <summary>
    /// Writes the upper triangle of as many matrices as fit, with the weight √2 off the diagonal, which keeps their norms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTrianglesTo(Span<float> vectors)
    {
        var values = Values;
        for (int lane = 0, at = 0; lane < Count && at < vectors.Length; lane++)
        {
            for (int i = 0; i < size; i++)
            {
                for (int j = i; j < size; j++)
                    vectors[at++] = values[(i * size + j) * Count + lane] * (i == j ? 1 : 1.41421356f);
            }
        }
    }

    /// <summary>Adds a share of the mean eigenvalue to the diagonal, in place.</summary>
    public MatrixLanes Shrink(float share) => AddToDiagonal(MeanEigenvalue() * share + new Vector<float>(Floor));

    /// <summary>The logarithm of positive definite matrices.</summary>
    public MatrixLanes Log() => OfEigenvalues(Vector.Log);

    /// <summary>
    /// exp(−M / 2) of any symmetric M, which it overwrites. For a mean of logarithms, this whitens the log-Euclidean mean.
    /// </summary>
    public MatrixLanes ExpOfMinusHalf()
    {
        // No eigenvalue exceeds the Frobenius norm, so this shift makes them all positive.
        var shift = Vector.SquareRoot(Dot(Entries, Entries)) + Vector<float>.One;
        return AddToDiagonal(shift).OfEigenvalues(value => Vector.Exp((shift - value) * 0.5f));
    }

    /// <summary>W M W.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatrixLanes Between(MatrixLanes whitening)
    {
        var (half, whole) = (new MatrixLanes(size), new MatrixLanes(size));
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
                half.Entries[i * size + j] = Dot(whitening.Row(i), Row(j));
            for (int j = 0; j <= i; j++)
                whole.Entries[i * size + j] = whole.Entries[j * size + i] = Dot(half.Row(i), whitening.Row(j));
        }

        return whole;
    }

    /// <summary>The lower triangular L with M = L Lᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatrixLanes Cholesky()
    {
        var factor = new MatrixLanes(size);
        for (int j = 0; j < size; j++)
        {
            // Rounding must not make a pivot negative.
            var pivot = Entries[j * size + j] - Dot(factor.Row(j)[..j], factor.Row(j)[..j]);
            pivot = Vector.SquareRoot(Vector.Max(pivot, Entries[j * size + j] * 1e-7f + new Vector<float>(Floor * Floor)));
            factor.Entries[j * size + j] = pivot;
            for (int i = j + 1; i < size; i++)
                factor.Entries[i * size + j] = (Entries[i * size + j] - Dot(factor.Row(i)[..j], factor.Row(j)[..j])) / pivot;
        }

        return factor;
    }

    /// <summary>For the factor L of M: zᵀ M⁻¹ z, overwriting z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<float> SolvedSquare(Span<Vector<float>> z)
    {
        for (int i = 0; i < size; i++)
            z[i] = (z[i] - Dot(Row(i)[..i], z[..i])) / Entries[i * size + i];
        return Dot(z, z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Dot(ReadOnlySpan<Vector<float>> left, ReadOnlySpan<Vector<float>> right)
    {
        // Two sums, so that one addition need not wait for the last.
        Vector<float> even = default,
            odd = default;
        right = right[..left.Length];
        int i = 0;
        for (; i < left.Length - 1; i += 2)
        {
            even = Vector.MultiplyAddEstimate(left[i], right[i], even);
            odd = Vector.MultiplyAddEstimate(left[i + 1], right[i + 1], odd);
        }

        return (i < left.Length ? Vector.MultiplyAddEstimate(left[i], right[i], even) : even) + odd;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector<float>> Row(int row) => Entries.AsSpan(row * size, size);

    private Vector<float> MeanEigenvalue()
    {
        var trace = Vector<float>.Zero;
        for (int i = 0; i < size; i++)
            trace += Entries[i * size + i];
        return trace / size;
    }

    private MatrixLanes AddToDiagonal(Vector<float> amount)
    {
        for (int i = 0; i < size; i++)
            Entries[i * size + i] += amount;
        return this;
    }

    /// <summary>
    /// Once the columns g of the Cholesky factor are orthogonal, M = Σ g gᵀ shows the eigenvalues |g|² and their vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private MatrixLanes OfEigenvalues(Func<Vector<float>, Vector<float>> function)
    {
        var scale = MeanEigenvalue() + new Vector<float>(Floor * Floor);
        var (factor, columns, result) = (Cholesky(), new MatrixLanes(size), new MatrixLanes(size));
        var unit = Vector<float>.One / Vector.SquareRoot(scale);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                columns.Entries[j * size + i] = factor.Entries[i * size + j] * unit;
        }

        for (int sweep = 0; sweep < MostSweeps && columns.Sweep(); sweep++) { }

        var weighted = new MatrixLanes(size);
        for (int k = 0; k < size; k++)
        {
            var square = Dot(columns.Row(k), columns.Row(k));
            var weight = function(square * scale) / square;
            for (int i = 0; i < size; i++)
                weighted.Entries[i * size + k] = weight * (factor.Entries[i * size + k] = columns.Entries[k * size + i]);
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                result.Entries[i * size + j] = result.Entries[j * size + i] = Dot(weighted.Row(i), factor.Row(j));
        }

        return result;
    }

    /// <summary>
    /// Rotates every pair of rows towards a right angle (one-sided Jacobi), and tells whether another sweep is needed. The pairs
    /// meet as in a round-robin tournament, so that the angles of one round do not wait for each other.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Sweep()
    {
        int seats = size + size % 2;
        Span<Vector<float>> squares = stackalloc Vector<float>[size];
        Span<(int First, int Second, Vector<float> Cosine, Vector<float> Sine)> turns =
            stackalloc (int, int, Vector<float>, Vector<float>)[seats / 2];
        for (int i = 0; i < size; i++)
            squares[i] = Dot(Row(i), Row(i));

        var excess = Vector<float>.Zero;
        for (int round = 0; round < seats - 1; round++)
        {
            int pairs = 0;
            for (int table = size % 2; table < seats / 2; table++)
            {
                int first = round + table,
                    second = round - table;
                first -= first >= seats - 1 ? seats - 1 : 0;
                second = table == 0 ? seats - 1 : second + (second < 0 ? seats - 1 : 0);
                var (product, half) = (Dot(Row(first), Row(second)), (squares[second] - squares[first]) * 0.5f);
                excess = Vector.MaxNative(
                    excess,
                    product * product - squares[first] * squares[second] * (SettledCosine * SettledCosine)
                );
                var root = Vector.SquareRoot(half * half + product * product + new Vector<float>(1e-30f));
                var tangent = product / (half + Vector.CopySign(root, half));
                var cosine = Vector<float>.One / Vector.SquareRoot(Vector<float>.One + tangent * tangent);
                squares[first] -= tangent * product;
                squares[second] += tangent * product;
                turns[pairs++] = (first, second, cosine, cosine * tangent);
            }

            foreach (ref var turn in turns[..pairs])
            {
                Span<Vector<float>> one = Row(turn.First),
                    other = Row(turn.Second)[..one.Length];
                Vector<float> cosine = turn.Cosine,
                    sine = turn.Sine,
                    minusSine = -sine;
                for (int i = 0; i < one.Length; i++)
                {
                    Vector<float> a = one[i],
                        b = other[i];
                    one[i] = Vector.MultiplyAddEstimate(cosine, a, minusSine * b);
                    other[i] = Vector.MultiplyAddEstimate(cosine, b, sine * a);
                }
            }
        }

        return Vector.GreaterThanAny(excess, Vector<float>.Zero);
    }
}
