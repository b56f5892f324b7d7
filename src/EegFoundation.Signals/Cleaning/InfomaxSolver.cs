using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// The natural-gradient rule W += rate · W (I − uᵀ (u + sign · tanh u) / n) on shuffled blocks of whitened samples, where u = x W
/// and each component's sign is that of its excess kurtosis. The rate falls whenever two passes turn the weights apart.
/// </summary>
internal sealed class InfomaxSolver
{
    private const float FirstRate = 0.1f;
    private const float Annealing = 0.92f;
    private const float SharpTurnCosine = 0.5f;
    private const float LargestWeight = 1e6f;

    // Leans a component that looks Gaussian towards heavy tails, which EEG sources mostly have.
    private const double KurtosisBias = 0.02;

    private readonly float[] _frames;
    private readonly int _size;
    private readonly int _samples;
    private readonly int _block;
    private readonly Infomax _options;
    private readonly float[] _weights;
    private readonly float[] _signs;

    /// <param name="frames">[sample, component].</param>
    /// <param name="size">The components.</param>
    /// <param name="options">When to stop.</param>
    public InfomaxSolver(float[] frames, int size, Infomax options)
    {
        (_frames, _size, _samples, _options) = (frames, size, frames.Length / size, options);
        _block = Math.Max(1, (int)Math.Sqrt(_samples / 3.0));
        (_weights, _signs) = (new float[size * size], new float[_block * size]);
    }

    /// <summary>The matrix from whitened to independent components, and the passes that it took.</summary>
    public (Matrix<double> Rotation, int Iterations) Solve()
    {
        float rate = FirstRate;
        int? iterations;
        while ((iterations = Descend(rate)) is null)
            rate /= 2;
        return (Matrix<float>.Build.Dense(_size, _size, _weights).ToDouble(), iterations.Value);
    }

    /// <summary>Null if the weights blew up.</summary>
    private int? Descend(float rate)
    {
        Array.Fill(_signs, 1);
        for (int i = 0; i < _weights.Length; i++)
            _weights[i] = i % (_size + 1) == 0 ? 1 : 0;
        var random = Seeds.Random(_options.Seed);
        int[] order = [.. Enumerable.Range(0, _samples)];
        float[]? lastTurn = null;
        for (int iteration = 1; ; iteration++)
        {
            float[] change = [.. _weights];
            random.Shuffle(order);
            Pass(order, rate);
            if (!(TensorPrimitives.Norm(_weights) < LargestWeight))
                return null;
            TensorPrimitives.Subtract(_weights, change, change);
            if (iteration == _options.MaxIterations || TensorPrimitives.SumOfSquares(change) < _options.Tolerance)
                return iteration;
            if (lastTurn is null || TensorPrimitives.CosineSimilarity(change, lastTurn) < SharpTurnCosine)
                (lastTurn, rate) = (change, rate * Annealing);
        }
    }

    private void Pass(int[] order, float rate)
    {
        int values = _block * _size;
        float[] input = new float[values],
            sources = new float[values],
            scores = new float[values];
        float[] squares = new float[values],
            fourths = new float[values];
        float[] correlation = new float[_weights.Length],
            step = new float[_weights.Length];
        for (int first = 0; first + _block <= _samples; first += _block)
        {
            for (int row = 0; row < _block; row++)
                _frames.AsSpan(order[first + row] * _size, _size).CopyTo(input.AsSpan(row * _size));
            MatrixProduct.Multiply(input, (_size, 1), _weights, _size, sources);
            TensorPrimitives.Tanh(sources, scores);
            TensorPrimitives.MultiplyAdd(scores, _signs, sources, scores);
            MatrixProduct.Multiply(sources, (1, _size), scores, _size, correlation);
            for (int i = 0; i < correlation.Length; i += _size + 1)
                correlation[i] -= _block;
            MatrixProduct.Multiply(_weights, (_size, 1), correlation, _size, step);
            TensorPrimitives.MultiplyAdd(step, -rate / _block, _weights, _weights);

            TensorPrimitives.Multiply(sources, sources, sources);
            TensorPrimitives.Add(squares, sources, squares);
            TensorPrimitives.MultiplyAdd(sources, sources, fourths, fourths);
        }

        UpdateSigns(squares, fourths, _samples / _block * _block);
    }

    private void UpdateSigns(float[] squares, float[] fourths, int count)
    {
        for (int component = 0; component < _size; component++)
        {
            double second = 0,
                fourth = 0;
            for (int i = component; i < squares.Length; i += _size)
                (second, fourth) = (second + squares[i], fourth + fourths[i]);
            float sign = fourth * count / (second * second) - 3 + KurtosisBias < 0 ? -1 : 1;
            for (int i = component; i < _signs.Length; i += _size)
                _signs[i] = sign;
        }
    }
}
