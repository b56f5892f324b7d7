using EegFoundation.Runtime;

namespace EegFoundation.Pretraining;

/// <summary>VICReg's two terms against collapse (Bardes, Ponce and LeCun, 2022).</summary>
public static class SpreadLoss
{
    /// <summary>
    /// Of float32 [example, feature]: the mean over features of max(0, 1 − √(variance + 0.0001)), and the sum of the squared covariances
    /// between different features over their number. A single example has no spread, and gives zeros.
    /// </summary>
    public static (Tensor Variance, Tensor Covariance) Compute(Tensor vectors) => Compute(vectors, discountsFloor: false);

    /// <summary>
    /// n examples span n − 1 directions, so with more features than that the covariances cannot vanish unless the variances do.
    /// This can take off the least that they can be: their squares and the variances' sum to at least trace² / (n − 1).
    /// </summary>
    internal static (Tensor Variance, Tensor Covariance) Compute(Tensor vectors, bool discountsFloor)
    {
        using var scope = NewDisposeScope();
        long examples = vectors.shape[0];
        var centred = vectors.Minus(vectors.mean([0]));
        var covariance = centred.t().MatrixTimes(centred).Times(1.0 / Math.Max(1, examples - 1));
        var variances = covariance.diagonal();
        var unavoidable = discountsFloor && examples - 1 < vectors.shape[1]
            ? variances.sum().Squared().Times(1.0 / Math.Max(1, examples - 1))
            : variances.Squared().sum();
        return scope.MoveToOuter(
            variances.Plus(1e-4).sqrt().neg().Plus(1).relu().mean().Times(examples > 1 ? 1 : 0),
            covariance.Squared().sum().Minus(unavoidable).Times(1.0 / vectors.shape[1])
        );
    }
}
