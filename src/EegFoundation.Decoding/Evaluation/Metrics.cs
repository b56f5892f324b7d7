using EegFoundation.Signals;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Evaluation;

/// <summary>Scores as scikit-learn defines them. Classes are indices from 0. A score that is undefined for the data is NaN.</summary>
public static class Metrics
{
    /// <summary>Counts, [true class][predicted class].</summary>
    public static int[][] Confusion(IReadOnlyList<int> truth, IReadOnlyList<int> predicted)
    {
        CheckPaired(truth.Count, predicted.Count);
        Check.NotNegative(truth.Concat(predicted).Min(), "A class index");
        return Confusion(truth, predicted, truth.Concat(predicted).Max() + 1);
    }

    /// <summary>With rows and columns also for the last classes, where these do not occur.</summary>
    internal static int[][] Confusion(IReadOnlyList<int> truth, IReadOnlyList<int> predicted, int classes)
    {
        int[][] counts = [.. Enumerable.Range(0, classes).Select(_ => new int[classes])];
        foreach (var (actual, guess) in truth.Zip(predicted))
            counts[actual][guess]++;
        return counts;
    }

    /// <summary>The share of right predictions.</summary>
    public static double Accuracy(IReadOnlyList<int> truth, IReadOnlyList<int> predicted) =>
        Tallies(truth, predicted).Sum(c => c.Hits) / truth.Count;

    /// <summary>The mean recall of the classes that occur in the truth.</summary>
    public static double BalancedAccuracy(IReadOnlyList<int> truth, IReadOnlyList<int> predicted) =>
        Tallies(truth, predicted).Where(c => c.Actual > 0).Average(c => c.Hits / c.Actual);

    /// <summary>The mean F1 of the classes that occur in the truth or the predictions.</summary>
    public static double MacroF1(IReadOnlyList<int> truth, IReadOnlyList<int> predicted) =>
        Tallies(truth, predicted).Average(c => c.F1);

    /// <summary>The classes' F1, weighted by how often each is true.</summary>
    public static double WeightedF1(IReadOnlyList<int> truth, IReadOnlyList<int> predicted) =>
        Tallies(truth, predicted).Sum(c => c.F1 * c.Actual) / truth.Count;

    /// <summary>Cohen's κ = (observed − chance) / (1 − chance) agreement.</summary>
    public static double Kappa(IReadOnlyList<int> truth, IReadOnlyList<int> predicted)
    {
        double chance = Tallies(truth, predicted).Sum(c => c.Actual * c.Predicted) / truth.Count / truth.Count;
        return (Accuracy(truth, predicted) - chance) / (1 - chance);
    }

    /// <summary>The area under the ROC curve; for more than two classes, the mean of each occurring class against the rest.</summary>
    /// <param name="truth">The true classes.</param>
    /// <param name="scores">For each example, a score for each class.</param>
    public static double Auroc(IReadOnlyList<int> truth, IReadOnlyList<IReadOnlyList<double>> scores)
    {
        CheckPaired(truth.Count, scores.Count);
        return (scores[0].Count == 2 ? [1] : truth.Distinct()).Average(positive =>
        {
            // Mann and Whitney's U over the number of pairs; tied scores share their rank.
            double[] ranks = scores.Select(score => score[positive]).Ranks(RankDefinition.Average);
            double positives = truth.Count(actual => actual == positive);
            double rankSum = ranks.Where((_, i) => truth[i] == positive).Sum();
            return (rankSum - positives * (positives + 1) / 2) / (positives * (truth.Count - positives));
        });
    }

    /// <summary>The mean of |prediction − truth|.</summary>
    public static double MeanAbsoluteError(IReadOnlyList<double> truth, IReadOnlyList<double> predicted) =>
        Errors(truth, predicted).Average(Math.Abs);

    /// <summary>The root of the mean squared error.</summary>
    public static double RootMeanSquaredError(IReadOnlyList<double> truth, IReadOnlyList<double> predicted) =>
        Errors(truth, predicted).RootMeanSquare();

    /// <summary>R² = 1 − mean squared error / variance of the truth.</summary>
    public static double RSquared(IReadOnlyList<double> truth, IReadOnlyList<double> predicted) =>
        truth.PopulationVariance() is > 0 and var variance
            ? 1 - Errors(truth, predicted).Average(error => error * error) / variance
            : double.NaN;

    private static IEnumerable<double> Errors(IReadOnlyList<double> truth, IReadOnlyList<double> predicted)
    {
        CheckPaired(truth.Count, predicted.Count);
        return truth.Zip(predicted, (actual, guess) => guess - actual);
    }

    private static IEnumerable<Tally> Tallies(IReadOnlyList<int> truth, IReadOnlyList<int> predicted)
    {
        int[][] counts = Confusion(truth, predicted);
        return counts
            .Select((row, c) => new Tally(row[c], row.Sum(), counts.Sum(other => other[c])))
            .Where(c => c.Actual + c.Predicted > 0);
    }

    private static void CheckPaired(int truths, int predictions) =>
        Check.That(
            truths > 0 && truths == predictions,
            $"that of the truths ({truths}) and at least 1",
            predictions,
            "The number of predictions"
        );

    private readonly record struct Tally(double Hits, double Actual, double Predicted)
    {
        public double F1 => 2 * Hits / (Actual + Predicted);
    }
}
