using EegFoundation.Graphs;

namespace EegFoundation.Tokenizers;

internal sealed partial class PatchConvolution
{
    /// <summary>
    /// Over [batch, channel, patch, step × filter]. The steps are those of the input, and become those of the result.
    /// </summary>
    public OnnxValue Export(OnnxPart layer, OnnxValue input, OnnxBatch batch, ref long steps)
    {
        long filters = layer.Read("weight").shape[0],
            outputSteps = steps / _stride;
        OnnxValue Repeated(string name) => OnnxPart.Constant(layer.Read(name).repeat(outputSteps));
        OnnxValue GroupMean(OnnxValue values) =>
            batch
                .MeanOfSound(values)
                .Reshape(0, -1, _groups, filters / _groups)
                .Mean([1, 3], keep: true)
                .Expand(1, outputSteps, 1, filters / _groups)
                .Reshape(0, 1, 1, -1);

        var features = input.MatrixTimes(OnnxPart.Constant(BandedMatrix(steps, outputSteps).t())) + Repeated("bias");
        var centred = features - GroupMean(features);
        var scale = Repeated("norm_weight") / (GroupMean(centred.Squared()) + Epsilon).Sqrt();
        steps = outputSteps;
        return (centred * scale + Repeated("norm_bias")).Gelu();
    }
}
