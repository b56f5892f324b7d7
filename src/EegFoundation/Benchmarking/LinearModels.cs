using EegFoundation.Runtime;

namespace EegFoundation.Benchmarking;

/// <summary>Closed-form models of float64 [example, feature]. Each gives [feature + 1, output], the bias last, in the caller's dispose scope.</summary>
internal static class LinearModels
{
    /// <summary>Linear discriminants with equal priors and Ledoit and Wolf's shrinkage, as scikit-learn's <c>shrinkage="auto"</c>.</summary>
    public static Tensor ShrinkageLda(Tensor features, int[] labels, int classes)
    {
        Tensor[] members =
        [
            .. Enumerable
                .Range(0, classes)
                .Select(k => features.index_select(0, tensor(labels.Select(l => l == k).ToArray()).TruePlaces(CPU))),
        ];
        var means = stack(members.Select(rows => rows.mean([0])), dim: 1);
        var covariance = members.Select(ShrunkCovariance).Aggregate((sum, each) => sum.Plus(each)).Times(1.0 / classes);

        // A class of one example has no spread to shrink.
        covariance.diagonal().add_(covariance.diagonal().mean().Times(1e-10).Plus(1e-30), Held(1));
        var weights = linalg.solve(covariance, means);
        return cat([weights, (means * weights).sum(0, keepdim: true).Times(-0.5)]);
    }

    /// <summary>Ridge regression on standardised features, with a penalty of their number.</summary>
    public static Tensor Ridge(Tensor features, Tensor targets)
    {
        var (standard, scales) = Standardised(features);
        var centred = targets.Minus(targets.mean()).unsqueeze(1);

        // Solved in whichever space is smaller, that of the examples or of the features.
        bool wide = features.shape[1] > features.shape[0];
        var gram = wide ? standard.matmul(standard.t()) : standard.t().matmul(standard);
        gram.diagonal().add_(Held(features.shape[1]), Held(1));
        var solved = wide ? standard.t().matmul(linalg.solve(gram, centred)) : linalg.solve(gram, standard.t().matmul(centred));
        var weights = solved / scales.unsqueeze(1);
        return cat([weights, targets.mean().Minus(features.mean([0], keepdim: true).matmul(weights))]);
    }

    private static Tensor ShrunkCovariance(Tensor rows)
    {
        var (standard, scales) = Standardised(rows);
        double count = rows.shape[0],
            width = rows.shape[1];
        var sample = standard.t().matmul(standard).Times(1 / count);
        double mean = sample.diagonal().mean().item<double>(),
            squares = sample.Squared().sum().item<double>(),
            distance = squares - width * mean * mean,
            error = (standard.Squared().sum(1).Squared().mean().item<double>() - squares) / count,
            shrinkage = distance > 0 ? Math.Clamp(error / distance, 0, 1) : 0;
        var shrunk = sample.Times(1 - shrinkage);
        shrunk.diagonal().add_(Held(shrinkage * mean), Held(1));
        return shrunk * scales * scales.unsqueeze(1);
    }

    private static (Tensor Standard, Tensor Scales) Standardised(Tensor rows)
    {
        var centred = rows.Minus(rows.mean([0]));
        var deviations = centred.Squared().mean([0]).sqrt();
        var scales = where(deviations.gt(Held(1e-12)), deviations, ones_like(deviations));
        return (centred / scales, scales);
    }
}
