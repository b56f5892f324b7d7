using EegFoundation.Graphs;
using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Tokenizers;

public sealed partial class BandPowerEncoder
{
    /// <summary>[batch, channel, patch, width].</summary>
    internal OnnxValue Export(OnnxPart layer, OnnxBatch batch)
    {
        int bins = _patchSamples / 2 + 1,
            count = EdgesHz.Length - 1;
        float[] window = hann_window(_patchSamples).Times(4.0 / _patchSamples).ToFloats(),
            bandOfPart = [.. _bandOfBin.Chunk(count).SelectMany(bin => bin.Concat(bin))];
        var parts = batch.Patches(_patchSamples).Spectrum(window, _patchSamples, bins);
        var bands = (parts.Squared().MatrixTimes(OnnxValue.Constant(bandOfPart, 2 * bins, count)) + PowerFloor).Log();
        var relative = bands - batch.MeanOfSound(bands).Reshape(0, 1, -1, count);
        return layer["proj"].Dense(OnnxValue.Concat(3, (bands - UsualLogPower) * AbsoluteGain, relative * RelativeGain));
    }
}
