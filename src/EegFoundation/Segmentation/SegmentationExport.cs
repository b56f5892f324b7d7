using EegFoundation.Graphs;
using EegFoundation.Layers;

namespace EegFoundation.Segmentation;

internal static class SegmentationExport
{
    /// <summary>The <see cref="Segmentation.SegmentationHead"/> in ONNX, on the tokens of so many steps side by side.</summary>
    public static OnnxValue SegmentationHead(this OnnxPart head, OnnxValue tokens, int steps)
    {
        if (head.Find("narrow") is { } narrow)
        {
            var ofSteps = tokens.Reshape(0, steps, -1);
            var centred = (ofSteps - ofSteps.Mean([1], keep: true) * head.Weight("centring")).Reshape(0, -1);
            var standardised = head["norm"].RunningNorm(centred).Reshape(0, -1, narrow.Read("weight").shape[1]);
            tokens = narrow.Dense(standardised).Gelu().Reshape(0, -1);
        }

        return head["linear"].Dense(tokens);
    }
}
