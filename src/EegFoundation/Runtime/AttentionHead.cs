using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>The arithmetic of <see cref="BlockedAttention"/> for a run of the queries of one head and example.</summary>
internal readonly ref struct AttentionHead : IDisposable
{
    private const int MostQueriesInABlock = 60;

    // Smaller weights become 0, since their products would be denormal numbers, which are slow.
    private const float LowestExponent = -60;

    private readonly ReadOnlySpan<float> _query,
        _key,
        _value,
        _bias;
    private readonly (int First, int End) _queries;
    private readonly int _keys,
        _width;

    // A row of scores has room for whole vectors. The columns after the last key get no weight.
    private readonly int _columns;
    private readonly Pooled<float> _memory;
    private readonly Span<float> _padding,
        _turnedKey,
        _turnedValue,
        _turnedSum,
        _weights,
        _ofScores;

    /// <param name="query">[query, feature].</param>
    /// <param name="key">[key, feature].</param>
    /// <param name="value">[key, feature].</param>
    /// <param name="bias">[query, key].</param>
    /// <param name="padding">[key].</param>
    /// <param name="queries">Those that are computed.</param>
    public AttentionHead(
        ReadOnlySpan<float> query,
        ReadOnlySpan<float> key,
        ReadOnlySpan<float> value,
        ReadOnlySpan<float> bias,
        ReadOnlySpan<float> padding,
        (int First, int End) queries
    )
    {
        _query = query;
        _key = key;
        _value = value;
        _bias = bias;
        (_queries, _keys, _width) = (queries, padding.Length, key.Length / padding.Length);
        _columns = (_keys + 15) / 16 * 16;

        int turned = _width * _columns,
            block = MostQueriesInABlock * _columns;
        _memory = new(3 * turned + 2 * block + _columns);
        _turnedKey = _memory.Span[..turned];
        _turnedValue = _memory.Span.Slice(turned, turned);
        _turnedSum = _memory.Span.Slice(2 * turned, turned);
        _weights = _memory.Span.Slice(3 * turned, block);
        _ofScores = _memory.Span.Slice(3 * turned + block, block);
        _padding = _memory.Span[^_columns..];
        _padding.Fill(float.MinValue);
        padding.CopyTo(_padding);
        Turn(key, Scale, _turnedKey);
    }

    private float Scale => 1 / MathF.Sqrt(_width);

    private int Blocks => (_queries.End - _queries.First - 1) / MostQueriesInABlock + 1;

    /// <summary>Writes its queries' rows of [query, feature].</summary>
    public void Attend(Span<float> output)
    {
        for (int block = 0; block < Blocks; block++)
        {
            var (first, count) = Block(block);
            MatrixProduct.Multiply(
                Weights(first, count),
                (_columns, 1),
                _value,
                _width,
                output.Slice(first * _width, count * _width)
            );
        }
    }

    /// <summary>
    /// Writes its rows of the queries' gradient, and adds to the others. Those of keys and values are [feature, key].
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(
        ReadOnlySpan<float> ofOutput,
        Span<float> ofQuery,
        Span<float> ofKey,
        Span<float> ofValue,
        Span<float> ofBias
    )
    {
        Turn(_value, 1, _turnedValue);
        for (int block = 0; block < Blocks; block++)
        {
            var (first, count) = Block(block);
            var rows = (first * _width)..((first + count) * _width);
            var weights = Weights(first, count);
            var ofScores = _ofScores[..weights.Length];
            MatrixProduct.Multiply(ofOutput[rows], (_width, 1), _turnedValue, _columns, ofScores);
            for (int row = 0; row < count; row++)
            {
                var own = ofScores.Slice(row * _columns, _columns);
                DifferentiateSoftmax(Vectors(weights.Slice(row * _columns, _columns)), Vectors(own));
                var sums = ofBias.Slice((first + row) * _keys, _keys);
                TensorPrimitives.Add(sums, own[.._keys], sums);
            }

            MatrixProduct.Multiply(ofScores, (_columns, 1), _key, _width, ofQuery[rows]);
            TensorPrimitives.Multiply(ofQuery[rows], Scale, ofQuery[rows]);
            AddTurnedProduct(_query[rows], ofScores, Scale, ofKey);
            AddTurnedProduct(ofOutput[rows], weights, 1, ofValue);
        }
    }

    public void Dispose() => _memory.Dispose();

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Softmax(Span<Vector<float>> scores, ReadOnlySpan<Vector<float>> padding)
    {
        var (highest, sum) = (new Vector<float>(float.MinValue), Vector<float>.Zero);
        for (int i = 0; i < scores.Length; i++)
            highest = Vector.MaxNative(highest, scores[i] += padding[i]);
        float top = highest[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
            top = float.MaxNative(top, highest[lane]);

        highest = new(top);
        foreach (ref var score in scores)
            sum += score = Exp(score - highest);
        var share = new Vector<float>(1 / Vector.Sum(sum));
        foreach (ref var score in scores)
            score *= share;
    }

    /// <summary>From the gradient of the weights to that of the scores, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DifferentiateSoftmax(ReadOnlySpan<Vector<float>> weights, Span<Vector<float>> gradient)
    {
        var sum = Vector<float>.Zero;
        for (int i = 0; i < gradient.Length; i++)
            sum += weights[i] * gradient[i];
        sum = new(Vector.Sum(sum));
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = weights[i] * (gradient[i] - sum);
    }

    /// <summary>e^x for x ≤ 0 as 2^n · e^r, with Taylor's series for |r| ≤ ln 2 / 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Exp(Vector<float> x)
    {
        // A sum with 1.5 · 2²³ is rounded to a whole number, which then stands in its lowest bits.
        var rounder = new Vector<float>(12582912f);
        var shifted = Vector.MultiplyAddEstimate(x, new(1.44269504f), rounder);
        var r = Vector.MultiplyAddEstimate(shifted - rounder, new(-0.693147181f), x);
        var series = Vector.MultiplyAddEstimate(r, new(1 / 720f), new(1 / 120f));
        series = Vector.MultiplyAddEstimate(series, r, new(1 / 24f));
        series = Vector.MultiplyAddEstimate(series, r, new(1 / 6f));
        series = Vector.MultiplyAddEstimate(series, r, new(0.5f));
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);
        var power = Vector.AsVectorSingle((Vector.AsVectorInt32(shifted) + new Vector<int>(127)) << 23);
        return Vector.AndNot(series * power, Vector.AsVectorSingle(Vector.LessThan(x, new Vector<float>(LowestExponent))));
    }

    private (int First, int Count) Block(int block)
    {
        int count = _queries.End - _queries.First,
            start = block * count / Blocks;
        return (_queries.First + start, (block + 1) * count / Blocks - start);
    }

    /// <summary>[query, column].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Weights(int first, int count)
    {
        var weights = _weights[..(count * _columns)];
        MatrixProduct.Multiply(_query[(first * _width)..], (_width, 1), _turnedKey, _columns, weights);
        for (int row = 0; row < count; row++)
        {
            var scores = weights.Slice(row * _columns, _columns);
            TensorPrimitives.Add(scores[.._keys], _bias.Slice((first + row) * _keys, _keys), scores);
            Softmax(Vectors(scores), Vectors(_padding));
        }

        return weights;
    }

    /// <summary>[key, feature] to [feature, column].</summary>
    private void Turn(ReadOnlySpan<float> rows, float factor, Span<float> turned)
    {
        Transposition.Copy(rows, _width, _turnedSum[..rows.Length]);
        turned.Clear();
        for (int feature = 0; feature < _width; feature++)
            TensorPrimitives.Multiply(_turnedSum.Slice(feature * _keys, _keys), factor, turned[(feature * _columns)..]);
    }

    /// <summary>sums += factor · leftᵀ · right, from [query, feature] and [query, column] to [feature, key].</summary>
    private void AddTurnedProduct(ReadOnlySpan<float> left, ReadOnlySpan<float> right, float factor, Span<float> sums)
    {
        MatrixProduct.Multiply(left, (1, _width), right, _columns, _turnedSum);
        for (int feature = 0; feature < _width; feature++)
        {
            var own = sums.Slice(feature * _keys, _keys);
            TensorPrimitives.MultiplyAdd(_turnedSum.Slice(feature * _columns, _keys), factor, own, own);
        }
    }
}
