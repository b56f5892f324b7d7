using EegFoundation.Graphs;
using EegFoundation.Layers;

namespace EegFoundation.Encoders.Foundation;

internal sealed partial class ScalpRegions
{
    /// <summary>[batch, region, channel].</summary>
    public OnnxValue Export(OnnxBatch batch) =>
        (
            OnnxValue.Constant(_directions, count, 3).MatrixTimes(batch.Centres().UnitLength().Permute(1, 0)) + batch.Padding
        ).Softmax();
}
