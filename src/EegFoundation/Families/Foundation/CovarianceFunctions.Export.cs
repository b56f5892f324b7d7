using EegFoundation.Graphs;

namespace EegFoundation.Encoders.Foundation;

internal static partial class CovarianceFunctions
{
    public static OnnxValue Logarithm(OnnxValue matrices, OnnxValue identity) => Series(matrices, identity, LogarithmSeries);

    public static OnnxValue InverseRoot(OnnxValue matrices, OnnxValue identity) => Series(matrices, identity, InverseRootSeries);

    private static OnnxValue Series(OnnxValue matrices, OnnxValue identity, (Func<int, double> Weight, double Constant) series)
    {
        var (complement, sum) = (matrices, matrices * -series.Weight(0));
        for (int term = 1; term < Terms; term++)
        {
            complement = complement * 2 - complement.MatrixTimes(complement);
            sum += complement * -series.Weight(term);
        }

        return sum + identity * (series.Constant + Enumerable.Range(0, Terms).Sum(series.Weight));
    }
}
