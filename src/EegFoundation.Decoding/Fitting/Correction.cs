using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// What a few labelled trials change in a linear model: its gain, its offset, and a ridge regression of the remaining errors on
/// its features. Each set of features is trusted as far as the trials give evidence for it, so a few change little and many can
/// change everything.
/// </summary>
/// <param name="Weights">For each set of features, [output, feature].</param>
/// <param name="Centres">For each, the mean that the weights apply to the difference from.</param>
/// <param name="Offsets">For each output.</param>
/// <param name="Gain">The factor on the model's own outputs.</param>
internal sealed record Correction(float[][] Weights, float[][] Centres, float[] Offsets, double Gain)
{
    /// <summary>The model's own offset counts as this many trials.</summary>
    private const double OffsetTrials = 4;

    private const int TrialsForEvidence = 128;

    // The log-normal prior of a strength: its median without and with the whole share, and its deviation.
    private const double UnusedStrength = 0.004,
        UsedStrength = 0.03,
        PriorWidth = 1.6;

    /// <summary>The variance that a set of features may explain, in units of the noise.</summary>
    private static readonly double[] Strengths = [0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10];

    /// <param name="features">For each set, [trial][feature], with its share in the model.</param>
    /// <param name="truth">The targets, [trial][output].</param>
    /// <param name="outputs">The model's, likewise.</param>
    /// <param name="weights">Of the trials; they sum to 1.</param>
    /// <param name="explained">The part of a target that the model's output is expected to reach.</param>
    public static Correction Of(
        IReadOnlyList<(float[][] Rows, double Share)> features,
        float[][] truth,
        float[][] outputs,
        float[] weights,
        double explained
    )
    {
        int count = weights.Length;
        double effective = 1 / TensorPrimitives.SumOfSquares<float>(weights);
        (truth, outputs) = (Centred(truth, weights, out float[] meanTruth), Centred(outputs, weights, out float[] meanOutput));
        double gain = GainOf(truth, outputs, weights, effective);
        float[][] errors =
        [
            .. truth.Zip(outputs, (target, output) => target.Zip(output, (a, b) => a - (float)gain * b).ToArray()),
        ];

        // Against what the trials' classes should give, so that a class which is missing among them is not taken for an offset.
        double trust = gain * effective / (effective + OffsetTrials);
        float[] offsets = [.. meanTruth.Zip(meanOutput, (target, output) => (float)(trust * (explained * target - output)))];

        var centres = new float[features.Count][];
        float[][][] centred = [.. features.Select((each, index) => Centred(each.Rows, weights, out centres[index]))];
        float[] factors =
        [
            .. centred.Select(
                (rows, index) =>
                    rows.Zip(weights, (row, weight) => (double)weight * TensorPrimitives.SumOfSquares<float>(row)).Sum()
                        is > 1e-20
                            and var variance
                        ? (float)Math.Sqrt(Strength(rows, variance, errors, weights, features[index].Share) / variance)
                        : 0
            ),
        ];

        int[] starts = [.. centres.Select((_, index) => centres.Take(index).Sum(centre => centre.Length))];
        var table = new FeatureTable(count, centres.Sum(centre => centre.Length));
        float[] columns = new float[count * RidgePath.Columns];
        for (int trial = 0; trial < count; trial++)
        {
            columns[trial * RidgePath.Columns] = weights[trial];
            for (int set = 0; set < centred.Length; set++)
                TensorPrimitives.Multiply(centred[set][trial], factors[set], table[trial][starts[set]..]);
        }

        float[][] solved =
        [
            .. offsets.Select(
                (_, output) =>
                    new RidgePath(table, columns, [.. errors.Select(error => error[output])]).Solve(1 / effective).Weights
            ),
        ];
        return new(
            [
                .. centres.Select(
                    (centre, set) =>
                        solved
                            .SelectMany(all =>
                                centre.Select((_, feature) => factors[set] * all[(starts[set] + feature) * RidgePath.Columns])
                            )
                            .ToArray()
                ),
            ],
            centres,
            offsets,
            gain
        );
    }

    /// <summary>
    /// The slope of the targets on the outputs, drawn towards 1. Without it, the errors of a model that is right but timid for
    /// this person would teach a noisy copy of what it knows.
    /// </summary>
    private static double GainOf(float[][] truth, float[][] outputs, float[] weights, double trials)
    {
        const double PriorDeviation = 0.5,
            Least = 0.25,
            Most = 2;
        double Product(float[][] left, float[][] right) =>
            weights.Select((weight, i) => (double)weight * TensorPrimitives.Dot<float>(left[i], right[i])).Sum();
        double spread = Product(truth, truth),
            prior = spread / (trials * PriorDeviation * PriorDeviation);
        return spread < 1e-6
            ? 1
            : Math.Clamp((Product(truth, outputs) + prior) / (Product(outputs, outputs) + prior), Least, Most);
    }

    private static float[] Mean(float[][] rows, float[] weights)
    {
        float[] mean = new float[rows[0].Length];
        foreach (var (row, weight) in rows.Zip(weights))
            TensorPrimitives.MultiplyAdd(row, weight, mean, mean);
        return mean;
    }

    private static float[][] Centred(float[][] rows, float[] weights, out float[] centre)
    {
        float[] mean = centre = Mean(rows, weights);
        return [.. rows.Select(row => row.Zip(mean, (value, middle) => value - middle).ToArray())];
    }

    /// <summary>
    /// The posterior mean, by the marginal likelihood of a Gaussian process with unknown noise. A set with a large share is
    /// expected to matter.
    /// </summary>
    private static double Strength(float[][] rows, double variance, float[][] errors, float[] weights, double share)
    {
        int[] some = Enumerable.Range(0, rows.Length).ToArray().Spread(TrialsForEvidence);
        double Root(int i) => Math.Sqrt(weights[some[i]] * rows.Length);
        var kernel = Matrix<double>.Build.Dense(
            some.Length,
            some.Length,
            (i, j) => Root(i) * Root(j) * TensorPrimitives.Dot<float>(rows[some[i]], rows[some[j]]) / variance
        );
        var decomposed = kernel.Evd(Symmetricity.Symmetric);
        var turned = decomposed.EigenVectors.TransposeThisAndMultiply(
            Matrix<double>.Build.Dense(some.Length, errors[0].Length, (i, output) => Root(i) * errors[some[i]][output])
        );
        double[] values = [.. decomposed.EigenValues.Select(value => Math.Max(0, value.Real))],
            squares = [.. turned.RowNorms(2).Select(norm => norm * norm)];

        // The outputs of several classes sum to zero.
        int free = Math.Max(1, errors[0].Length - 1);
        double[] logs =
        [
            .. Strengths.Select(strength =>
                -0.5 * free * values.Sum(value => Math.Log(1 + strength * value))
                - 0.5
                    * free
                    * (some.Length - 1)
                    * Math.Log(1e-30 + squares.Zip(values, (square, value) => square / (1 + strength * value)).Sum())
                - 0.5 * Math.Pow(Math.Log(strength / double.Lerp(UnusedStrength, UsedStrength, share)) / PriorWidth, 2)
            ),
        ];
        double[] odds = [.. logs.Select(log => Math.Exp(log - logs.Max()))];
        return TensorPrimitives.Dot<double>(odds, Strengths) / odds.Sum();
    }
}
