using EegFoundation.Graphs;

namespace EegFoundation.Encoders.Foundation;

/// <summary><see cref="FoundationEncoder"/> in ONNX.</summary>
internal static class FoundationExport
{
    public static OnnxEncoding Foundation(this OnnxPart encoder, OnnxBatch batch)
    {
        var window = new WindowStatistics.Exported(batch);
        var rhythms = ((FoundationEncoder)encoder.Module).Rhythms.Export(encoder["rhythms"], window);
        var waveform = RegionalWaveform.Export(window);
        int steps = batch.CountPatches(RegionalWaveform.StepSamples);
        return new(
            OnnxValue.Concat(2, rhythms.Unsqueeze(1).Expand(1, steps, 1), RegionalWaveform.ExportSteps(waveform, batch)),
            OnnxValue.Concat(
                1,
                rhythms,
                PeakDetector.Export(encoder["peaks"], window),
                RegionalWaveform.ExportWindow(waveform, batch)
            ),
            steps,
            PerChannel: false
        );
    }
}
