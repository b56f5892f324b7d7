using System.Numerics.Tensors;

namespace EegFoundation.Decoding.Fitting;

/// <summary>The weights that add members' scores up, for windows of one layout.</summary>
/// <param name="Layout">Its index; null for any other montage.</param>
/// <param name="Weights">Of each member of the decoder.</param>
/// <param name="Shares">Of each member, in what the blend explains.</param>
/// <param name="Explained">The part of the targets' variance that it explains on left-out folds.</param>
internal sealed record Blend(int? Layout, double[] Weights, double[] Shares, double Explained)
{
    private const double Caution = 0.05;
    private const double LeastShare = 0.03;

    /// <summary>Turns a window's scores into calibrated logits.</summary>
    public double Sharpness { get; init; }

    /// <summary>
    /// Non-negative least squares. With few groups, a weak view that happens to mend a strong one's errors is mostly luck, so a
    /// view's penalty grows with the cube of how much less it explains by itself.
    /// </summary>
    /// <param name="layout">As above.</param>
    /// <param name="scores">Of each member, from left-out folds; null for a member that does not take part.</param>
    /// <param name="judge">The rows to fit on.</param>
    public static Blend Of(int? layout, IReadOnlyList<float[]?> scores, Judge judge)
    {
        float[]?[] columns = [.. scores.Select(each => each is null ? null : judge.Weighted(each))];
        static double Dot(float[]? left, float[]? right) =>
            left is null || right is null ? 0 : TensorPrimitives.Dot<float>(left, right);
        double[][] gram = [.. columns.Select(left => columns.Select(right => Dot(left, right)).ToArray())];
        double[] overlap = [.. columns.Select(column => Dot(column, judge.Truth))];
        double[] alone = [.. overlap.Select((value, i) => value > 0 && gram[i][i] > 0 ? value * value / gram[i][i] : 0)];
        var used = Enumerable.Range(0, alone.Length).Where(i => alone[i] > 0).ToList();
        foreach (int i in used)
            gram[i][i] *= 1 + Caution * Math.Pow(alone.Max() / alone[i], 3);
        while (true)
        {
            double[] weights = Solve(gram, overlap, used);
            double explained = TensorPrimitives.Dot<double>(weights, overlap);
            double[] shares = [.. weights.Select((weight, i) => weight > 0 ? weight * overlap[i] / explained : 0)];
            if (used.Count == 0 || used.Min(i => shares[i]) >= LeastShare)
                return new(layout, weights, shares, explained / Math.Max(1e-30, Dot(judge.Truth, judge.Truth)));
            used.Remove(used.MinBy(i => shares[i]));
        }
    }

    /// <summary>Adds the members' scores of one row to [row, output].</summary>
    public void Mix(IReadOnlyList<float[]?> scores, int row, int outputs, float[] mixed)
    {
        for (int member = 0; member < Weights.Length; member++)
        {
            for (int at = row * outputs; Weights[member] > 0 && at < (row + 1) * outputs; at++)
                mixed[at] += (float)Weights[member] * scores[member]![at];
        }
    }

    /// <summary>By coordinate descent.</summary>
    private static double[] Solve(double[][] gram, double[] overlap, List<int> used)
    {
        const int Rounds = 150;
        double[] weights = new double[overlap.Length];
        for (int round = 0; round < Rounds; round++)
        {
            foreach (int i in used)
                weights[i] = Math.Max(0, weights[i] + (overlap[i] - TensorPrimitives.Dot<double>(gram[i], weights)) / gram[i][i]);
        }

        return weights;
    }
}
