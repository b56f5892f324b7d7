using EegFoundation.Runtime;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// Functions of symmetric matrices A, [matrix, channel, channel], with eigenvalues λ between 0 and 1, by repeated squaring.
/// (1 − λ)^(2^k) is near 1 up to k = −log₂ λ and near 0 after it, so a sum over k counts octaves. Unlike an eigendecomposition
/// this needs only matrix products, which are quick in batches, run on a GPU without a stall, and exist in ONNX.
/// </summary>
internal static partial class CovarianceFunctions
{
    // Resolves eigenvalues down to about 1 / 4000.
    private const int Terms = 13;

    private static readonly double RootScale = Math.Log(2) / Math.Sqrt(Math.PI);

    private static (Func<int, double> Weight, double Constant) LogarithmSeries =>
        (term => -Math.Log(2) - (term == 0 ? 0.22 : 0), -0.01);

    private static (Func<int, double> Weight, double Constant) InverseRootSeries =>
        (term => RootScale * Math.Pow(2, term / 2.0), RootScale / (Math.Sqrt(2) - 1));

    /// <summary>
    /// log A, to within 0.02 for eigenvalues from 0.0005 to 1. The first term also stands for the octaves before it.
    /// </summary>
    public static Tensor Logarithm(Tensor matrices) => Series(matrices, LogarithmSeries.Weight, LogarithmSeries.Constant);

    /// <summary>A^(−1/2), to within 7 % for eigenvalues from 0.0005 to 1.</summary>
    public static Tensor InverseRoot(Tensor matrices) => Series(matrices, InverseRootSeries.Weight, InverseRootSeries.Constant);

    /// <summary>constant · I + Σ weight(k) · (I − A)^(2^k).</summary>
    private static Tensor Series(Tensor matrices, Func<int, double> weight, double constant)
    {
        using var scope = NewDisposeScope();

        // E = I − (I − A)^(2^k) is carried instead of the power, whose distance from I would be lost to rounding.
        var complement = matrices.alias();
        var sum = complement.Times(-weight(0));
        for (int term = 1; term < Terms; term++)
        {
            using var previous = complement;
            complement = previous.baddbmm(previous, previous, beta: 2, alpha: -1);
            sum.add_(complement, Held(-weight(term)));
        }

        var identity = eye(matrices.shape[^1], device: matrices.device);
        return sum.add_(identity, Held(constant + Enumerable.Range(0, Terms).Sum(weight))).MoveToOuterDisposeScope();
    }
}
