using EegFoundation.Encoders;
using EegFoundation.Exporting;
using EegFoundation.Onnx;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Benchmarks.Speed;

/// <summary>The cases that run an exported model.</summary>
internal static class ExportCases
{
    /// <summary>One prepared window of 4 s.</summary>
    public static Measurement OneWindow(EncoderOptions architecture, Montage montage)
    {
        string folder = Directory.CreateTempSubdirectory("eegfm-speed").FullName;
        try
        {
            using (var model = EegModel.Create(architecture))
                OnnxExporter.Export(model, Path.Combine(folder, "model.onnx"));
            using var exported = OnnxModel.Load(Path.Combine(folder, "model.onnx"));
            float[] samples =
            [
                .. exported
                    .Prepare(EegSimulator.Simulate(new() { Montage = montage }))
                    .Windows(4)[0]
                    .Read()
                    .SelectMany(row => row),
            ];
            bool[] sound = [.. montage.Select(_ => true)];
            return new(
                Measurement.Time(() => exported.Session.Run("embedding", samples, sound, montage), repeats: 200, warmUp: 50)
            );
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
