namespace EegFoundation.Decoding.Fitting;

/// <summary>Calibrates probabilities by one factor on the scores, as temperature scaling does.</summary>
internal static class Sharpness
{
    /// <summary>
    /// The factor with the least log loss, classes counting alike. Labels are softened as Platt's are, so it stays finite.
    /// </summary>
    /// <param name="targets">How scores belong to classes.</param>
    /// <param name="cases">Scores from left-out folds, each with its true class.</param>
    public static double Of(Targets targets, IReadOnlyList<(float[] Scores, double Target)> cases)
    {
        const int MostSteps = 40;
        if (targets.IsRegression)
            return 0;
        float[] weights = targets.Weights([.. cases.Select(each => each.Target)]);
        float[][] scores = [.. cases.Select(each => targets.ByClass(each.Scores))];
        double doubt = targets.Shares.Length / (cases.Count + (double)targets.Shares.Length);
        double wanted = cases
            .Select((each, i) => weights[i] * ((1 - doubt) * scores[i][(int)each.Target] + doubt * scores[i].Average()))
            .Sum();

        // Newton's method, from below, on the difference between the expected score and that of the truth.
        double factor = 0;
        for (int step = 0; step < MostSteps; step++)
        {
            double slope = -wanted,
                curvature = 1e-30;
            for (int i = 0; i < scores.Length; i++)
            {
                var (mean, variance) = Moments(scores[i], factor);
                (slope, curvature) = (slope + weights[i] * mean, curvature + weights[i] * variance);
            }

            double next = Math.Max(factor / 2, factor - slope / curvature);
            if (Math.Abs(next - factor) <= 1e-4 * factor)
                break;
            factor = next;
        }

        return factor;
    }

    private static (double Mean, double Variance) Moments(float[] scores, double factor)
    {
        double largest = scores.Max(),
            total = 0,
            first = 0,
            second = 0;
        foreach (float score in scores)
        {
            double odds = Math.Exp(factor * (score - largest));
            (total, first, second) = (total + odds, first + odds * score, second + odds * score * score);
        }

        return (first / total, Math.Max(0, second / total - first * first / (total * total)));
    }
}
