using EegFoundation.Signals.Datasets;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// How labels become the numbers that linear models fit, and how their scores become answers. Two classes need one output, more
/// need one each, and a value is standardised.
/// </summary>
/// <param name="Shares">Of each class among the training examples; empty for regression.</param>
/// <param name="Mean">Of the values.</param>
/// <param name="Deviation">Of the values.</param>
internal sealed record Targets(double[] Shares, double Mean = 0, double Deviation = 1)
{
    public int Outputs => Shares.Length > 2 ? Shares.Length : 1;

    public bool IsRegression => Shares.Length == 0;

    public static Targets Of(ExampleSet examples)
    {
        double[] values = [.. examples.Select(example => example.Target)];
        return examples.Task.IsRegression
            ? new([], values.Average(), values.PopulationStandardDeviation())
            : new([.. examples.Task.Classes.Select((_, index) => values.Count(value => value == index) / (double)values.Length)]);
    }

    public float Encode(double target, int output) =>
        (float)(
            IsRegression ? (target - Mean) / Deviation
            : Outputs == 1 ? target - 0.5
            : (target == output ? 1 : 0) - 1.0 / Outputs
        );

    /// <summary>They sum to 1, and give every class the same total.</summary>
    public float[] Weights(IReadOnlyList<double> targets)
    {
        if (IsRegression)
            return [.. targets.Select(_ => 1f / targets.Count)];
        var counts = targets.CountBy(target => target).ToDictionary();
        return [.. targets.Select(target => 1f / (counts.Count * counts[target]))];
    }

    /// <summary>One score for each class.</summary>
    public float[] ByClass(ReadOnlySpan<float> scores) => Outputs == 1 ? [-scores[0], scores[0]] : scores.ToArray();

    /// <summary>The index of the class with the highest score, or the value.</summary>
    public double Decide(ReadOnlySpan<float> scores) =>
        IsRegression ? Mean + Deviation * scores[0] : System.Numerics.Tensors.TensorPrimitives.IndexOfMax<float>(ByClass(scores));
}
