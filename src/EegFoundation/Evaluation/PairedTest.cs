using EegFoundation.Signals;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Evaluation;

/// <summary>Student's two-sided t-test on pairs, as SciPy's <c>ttest_rel</c>. With one pair, or no difference at all, t and p are NaN.</summary>
/// <param name="Pairs">Their number.</param>
/// <param name="Difference">The mean of the first minus the second.</param>
/// <param name="T">That over its standard error.</param>
/// <param name="P">The chance of as large a |t| if the true difference were zero.</param>
public readonly record struct PairedTest(int Pairs, double Difference, double T, double P)
{
    /// <summary>Tests scores that are paired by their places.</summary>
    public static PairedTest Of(IReadOnlyList<double> first, IReadOnlyList<double> second)
    {
        Check.That(first.Count == second.Count, $"{first.Count}, as of the first", second.Count, "The number of second scores");
        double[] differences = [.. first.Zip(second, (a, b) => a - b)];
        double mean = differences.Mean(),
            t = mean / (differences.StandardDeviation() / Math.Sqrt(differences.Length)),
            freedom = differences.Length - 1;
        return new(
            differences.Length,
            mean,
            t,
            double.IsNaN(t) ? t : SpecialFunctions.BetaRegularized(freedom / 2, 0.5, freedom / (freedom + t * t))
        );
    }

    /// <summary>Holm's correction of p-values for their number, in the given order. Those that are NaN stay so and do not count.</summary>
    public static double[] Holm(IReadOnlyList<double> pValues)
    {
        double[] corrected = [.. pValues];
        int[] ascending = [.. Enumerable.Range(0, pValues.Count).Where(i => !double.IsNaN(pValues[i])).OrderBy(i => pValues[i])];
        double largest = 0;
        foreach (var (rank, index) in ascending.Index())
            corrected[index] = largest = Math.Max(largest, Math.Min(1, (ascending.Length - rank) * pValues[index]));
        return corrected;
    }
}
