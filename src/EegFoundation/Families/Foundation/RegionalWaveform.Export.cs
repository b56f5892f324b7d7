using EegFoundation.Graphs;

namespace EegFoundation.Encoders.Foundation;

internal static partial class RegionalWaveform
{
    /// <summary>As <see cref="Of"/>.</summary>
    public static OnnxValue Export(WindowStatistics.Exported window) =>
        OfUnitSize(Regions.Export(window.Batch).MatrixTimes(window.Whitening).MatrixTimes(window.Signal));

    /// <summary>As <see cref="OfWindow"/>.</summary>
    public static OnnxValue ExportWindow(OnnxValue waveform, OnnxBatch batch) =>
        OfUnitSize(Binned(waveform, batch.SampleCount)).Reshape(0, Width) * OutputSize;

    /// <summary>As <see cref="OfSteps"/>.</summary>
    public static OnnxValue ExportSteps(OnnxValue waveform, OnnxBatch batch)
    {
        var steps = waveform
            .Pad([0, 0, 0], [0, 0, batch.CountPatches(StepSamples) * StepSamples - batch.SampleCount])
            .Reshape(0, 0, -1, StepSamples)
            .Permute(0, 2, 1, 3);
        var squares = steps.MatrixTimes(OnnxValue.Constant(StepFourier, StepSamples, 2 * StepFrequencies)).Squared();
        var power = squares.Narrow(3, 0, StepFrequencies) + squares.Narrow(3, StepFrequencies, StepFrequencies);
        return OnnxValue.Concat(2, (power + PowerFloor).Log().Reshape(0, 0, -1), Binned(steps, StepSamples).Reshape(0, 0, -1));
    }

    private static OnnxValue OfUnitSize(OnnxValue values) => values / (values.Squared().Mean([1, 2], keep: true) + 1e-12).Sqrt();

    private static OnnxValue Binned(OnnxValue signals, int samples) =>
        signals.MatrixTimes(OnnxValue.Constant(Overlaps(samples), samples, Bins));
}
