using EegFoundation.Evaluation;
using MathNet.Numerics.Distributions;

namespace EegFoundation.Decoding.Fitting;

/// <summary>From the scores of left-out rows to an <see cref="Estimate"/>.</summary>
internal static class Estimator
{
    /// <summary>Beyond so many groups, each step of the jackknife leaves out several.</summary>
    private const int MostSteps = 100;

    /// <param name="set">The examples.</param>
    /// <param name="rows">Those that were scored.</param>
    /// <param name="scores">[row, output] over all rows.</param>
    /// <param name="wholes">What labels belong to.</param>
    public static Estimate Of(TrainingSet set, int[] rows, float[] scores, Wholes wholes)
    {
        var targets = set.Targets;
        float[] ScoresOf(int row) => set.RowOf(scores, row);
        (double Truth, double Guess)[] answers =
        [
            .. rows.Select(row => (set.Examples[row].Target, targets.Decide(ScoresOf(row)))),
        ];
        int[] steps = [.. rows.Select(row => set.Grouping.Groups[row] % MostSteps)];
        double score = Score(targets, answers);
        double[] without =
        [
            .. steps
                .Distinct()
                .Select(step => Score(targets, [.. answers.Where((_, i) => steps[i] != step)]))
                .Where(double.IsFinite),
        ];
        double mean = without.Average(),
            variance = (without.Length - 1) * without.Average(value => (value - mean) * (value - mean));

        // The folds share training data, so their errors vary together (Nadeau and Bengio 2003).
        double margin =
            StudentT.InvCDF(0, 1, Math.Max(1, without.Length - 1), 0.975)
            * Math.Sqrt(variance * (1 + set.FinalStage / (set.FinalStage - 1.0)));
        var decided = wholes.Pool(set.Examples, rows, ScoresOf);
        bool scoresWholes = wholes != Wholes.None && set.Grouping.Unit != GroupUnit.Blocks;
        double low = score - margin,
            high = Math.Min(1, score + margin);
        if (!targets.IsRegression)
        {
            // A few groups may agree by luck, so the interval is at least Wilson's for the number of independent labels.
            var labels = scoresWholes ? decided.Select(each => each.Target) : answers.Select(each => each.Truth);
            double[] counts = [.. labels.CountBy(label => label).Select(each => (double)each.Value)];
            var wilson = Wilson(score, counts.Length * counts.Length / counts.Sum(count => 1 / count));
            (low, high) = (Math.Max(0, Math.Min(low, wilson.Low)), Math.Max(high, wilson.High));
        }

        return new()
        {
            Metric = targets.IsRegression ? "r_squared" : "balanced_accuracy",
            Score = score,
            Low = low,
            High = high,
            Chance = targets.IsRegression ? 0 : 1.0 / targets.Shares.Length,
            Unit = set.Grouping.Unit,
            Groups = set.Grouping.GroupCount,
            Auroc = targets.IsRegression
                ? null
                : Metrics.Auroc(
                    [.. answers.Select(each => (int)each.Truth)],
                    [.. rows.Select(row => Array.ConvertAll(targets.ByClass(ScoresOf(row)), value => (double)value))]
                ),
            DecisionScore = scoresWholes
                ? Score(targets, [.. decided.Select(each => (each.Target, targets.Decide(each.Scores)))])
                : null,
        };
    }

    private static double Score(Targets targets, (double Truth, double Guess)[] answers) =>
        targets.IsRegression
            ? Metrics.RSquared([.. answers.Select(each => each.Truth)], [.. answers.Select(each => each.Guess)])
            : Metrics.BalancedAccuracy(
                [.. answers.Select(each => (int)each.Truth)],
                [.. answers.Select(each => (int)each.Guess)]
            );

    /// <summary>With the continuity correction.</summary>
    private static (double Low, double High) Wilson(double share, double count)
    {
        const double Z = 1.96;
        double End(double moved, int side) =>
            (moved + Z * Z / (2 * count) + side * Z * Math.Sqrt(moved * (1 - moved) / count + Z * Z / (4 * count * count)))
            / (1 + Z * Z / count);
        return (End(Math.Max(0, share - 0.5 / count), -1), Math.Min(1, End(Math.Min(1, share + 0.5 / count), 1)));
    }
}
