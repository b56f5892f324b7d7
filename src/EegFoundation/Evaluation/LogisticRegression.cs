using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Evaluation;

/// <summary>Multinomial logistic regression on standardised features: minimises C Σ weight × cross-entropy + ‖W‖² / 2.</summary>
internal static class LogisticRegression
{
    private const int MostIterations = 5000;

    /// <summary>
    /// [class][feature] and each class's bias, for the features as they were given. With <paramref name="oneScale"/> all
    /// features are divided by the same number, so they keep their relative sizes.
    /// </summary>
    public static (double[][] Weights, double[] Biases) Fit(
        IReadOnlyList<float[]> features,
        IReadOnlyList<int> labels,
        IReadOnlyList<double> classWeights,
        double c,
        bool oneScale = false
    )
    {
        int width = features[0].Length;
        var (means, scales) = Standardisation(features);
        if (oneScale && scales.Average(scale => scale > 0 ? 1 / (scale * scale) : 0) is > 0 and var meanVariance)
            Array.Fill(scales, 1 / Math.Sqrt(meanVariance));

        // A last feature of 1 carries the bias.
        double[][] rows =
        [
            .. features.Select(row => row.Select((value, i) => (value - means[i]) * scales[i]).Append(1).ToArray()),
        ];

        // Two classes have one vector between them, their difference, whose penalty this makes that of scikit-learn.
        double penalty = (classWeights.Count == 2 ? 2 : 1) / (c * rows.Length);
        var objective = ObjectiveFunction.Gradient(point => Evaluate([.. point], rows, labels, classWeights, penalty));
        var best = new LimitedMemoryBfgsMinimizer(1e-7, 1e-9, 1e-12, memory: 10, MostIterations)
            .FindMinimum(objective, Vector<double>.Build.Dense(classWeights.Count * (width + 1)))
            .MinimizingPoint;

        double[][] solved = [.. best.Chunk(width + 1)],
            weights = [.. solved.Select(row => row.Zip(scales, (weight, scale) => weight * scale).ToArray())];
        return (weights, [.. solved.Zip(weights, (row, raw) => row[width] - TensorPrimitives.Dot<double>(raw, means))]);
    }

    private static (double[] Means, double[] Scales) Standardisation(IReadOnlyList<float[]> features)
    {
        double[][] columns = [.. features[0].Select((_, i) => features.Select(row => (double)row[i]).ToArray())];
        return (
            [.. columns.Select(column => column.Mean())],
            [
                .. columns.Select(column =>
                    column.PopulationStandardDeviation() is var deviation && deviation > 1e-6 * Math.Abs(column.Mean())
                        ? 1 / deviation
                        : 0
                ),
            ]
        );
    }

    private static (double Loss, Vector<double> Gradient) Evaluate(
        double[] point,
        double[][] rows,
        IReadOnlyList<int> labels,
        IReadOnlyList<double> classWeights,
        double penalty
    )
    {
        int size = rows[0].Length;
        double[] gradient = [.. point.Select((weight, i) => i % size == size - 1 ? 0 : penalty * weight)],
            logits = new double[classWeights.Count];
        double loss = TensorPrimitives.Dot<double>(gradient, point) / 2;
        foreach (var (row, label) in rows.Zip(labels))
        {
            for (int k = 0; k < logits.Length; k++)
                logits[k] = TensorPrimitives.Dot<double>(point.AsSpan(k * size, size), row);
            double largest = logits.Max(),
                logSum = largest + Math.Log(logits.Sum(logit => Math.Exp(logit - largest))),
                weight = classWeights[label] / rows.Length;
            loss += weight * (logSum - logits[label]);
            for (int k = 0; k < logits.Length; k++)
            {
                var slope = gradient.AsSpan(k * size, size);
                TensorPrimitives.MultiplyAdd(row, weight * (Math.Exp(logits[k] - logSum) - (k == label ? 1 : 0)), slope, slope);
            }
        }

        return (loss, Vector<double>.Build.Dense(gradient));
    }
}
