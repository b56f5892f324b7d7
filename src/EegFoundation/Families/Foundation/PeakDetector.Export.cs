using EegFoundation.Graphs;
using EegFoundation.Layers;

namespace EegFoundation.Encoders.Foundation;

internal sealed partial class PeakDetector
{
    /// <summary>[batch, frequency].</summary>
    public static OnnxValue Export(OnnxPart detector, WindowStatistics.Exported input)
    {
        var ratios = input.LogPower(Grid, whitened: true).MatrixTimes(OnnxValue.Constant(Prominence, Width, Width)).Exp();
        var padded = OnnxValue
            .Concat(1, (input.Batch.MeanOfSound(ratios) + 1e-6).Log(), input.Batch.MeanOfSound((ratios + 1).Log()))
            .Permute(0, 2, 1)
            .Pad([0, Taps / 2, 0], [0, Taps / 2, 0]);
        var taps = OnnxValue.Concat(2, [.. Enumerable.Range(0, Taps).Select(tap => padded.Narrow(1, tap, Width))]);
        var logits = detector["mlp"].Mlp(taps).Reshape(0, Width) + PriorLogit;
        return ((logits.AtMost(CertainLogit) - KneeLogit).Exp() + 1).Log() * Gain;
    }
}
