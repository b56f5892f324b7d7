using EegFoundation.Graphs;

namespace EegFoundation.Layers;

internal static class FourierExport
{
    /// <summary>
    /// [..., sample] to [..., bin × cosine and sine]. It is a product, which every runtime can do. The matrix grows with
    /// the square of the length, so the file holds one turn of the circle, of which a runtime makes the matrix when it loads.
    /// </summary>
    /// <param name="signals">Real signals.</param>
    /// <param name="taper">The weight of each sample.</param>
    /// <param name="period">The samples in a cycle of bin 1.</param>
    /// <param name="bins">How many, from bin 0.</param>
    public static OnnxValue Spectrum(this OnnxValue signals, float[] taper, long period, long bins)
    {
        float[] circle =
        [
            .. from step in Enumerable.Range(0, (int)period)
            let turn = Math.SinCos(Math.Tau * step / period)
            from part in new[] { turn.Cos, turn.Sin }
            select (float)part,
        ];
        var steps = OnnxValue.Of(
            "Mod",
            [OnnxValue.Count(taper.Length).Unsqueeze(1) * OnnxValue.Count(bins), OnnxValue.Integers([period])]
        );
        var waves = OnnxValue.Constant(circle, period, 2).Gather(0, steps).Reshape(taper.Length, 2 * bins);
        return signals.MatrixTimes(waves * OnnxValue.Constant(taper, taper.Length, 1));
    }
}
