using System.Numerics.Tensors;
using EegFoundation.Decoding;
using EegFoundation.Decoding.Networks;
using EegFoundation.Decoding.Views;
using EegFoundation.Evaluation;
using EegFoundation.Signals;

namespace EegFoundation.Onnx;

/// <summary>
/// Stands in for the view of an encoder or of fine-tuned networks when a saved decoder is opened without libtorch. It runs the
/// exports that were stored beside their checkpoints, with the numbers that the decoder learnt for those.
/// </summary>
internal sealed class OnnxView : IStoredView
{
    private readonly OnnxSession[] _sessions;
    private readonly bool _hasHeads;

    // In memory, because the decoder may be saved over the folder that they came from.
    private readonly Dictionary<string, byte[]> _files;

    private OnnxView(string name, string folder, string[] exports)
    {
        (Name, _sessions) = (name, [.. exports.Select(path => new OnnxSession(path))]);
        _hasHeads = !File.Exists(Path.Combine(folder, OnnxDescription.FileBesideCheckpoint));
        _files = Directory
            .GetFiles(folder, "*", SearchOption.AllDirectories)
            .ToDictionary(path => Path.GetRelativePath(folder, path), File.ReadAllBytes);
    }

    public string Name { get; }

    public bool AnyMontage => true;

    /// <summary>Only a fit asks, and the decoder has kept what the answer was then.</summary>
    public SeenData Seen => new([], [], []);

    /// <summary>EegFoundation.Decoding calls this by name. Null unless every checkpoint in the folder has its export.</summary>
    public static IView? Restore(string name, string folder)
    {
        string[] exports = Directory.Exists(folder)
            ?
            [
                .. Directory
                    .GetFiles(folder, "config.json", SearchOption.AllDirectories)
                    .Order(StringComparer.Ordinal)
                    .Select(config => Path.Combine(Path.GetDirectoryName(config)!, OnnxDescription.FileBesideCheckpoint)),
            ]
            : [];
        return exports.Length > 0 && exports.All(File.Exists) ? new OnnxView(name, folder, exports) : null;
    }

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
    {
        if (_hasHeads)
            return NetworkRows.MeanOutputs([.. _sessions.Select(session => Run(session, OnnxDescription.Prediction, trials))]);
        float[][] vectors = Run(_sessions[0], OnnxDescription.Embedding, trials);
        foreach (float[] vector in vectors)
            TensorPrimitives.Multiply(vector, learnt, vector);
        return vectors;
    }

    public void Store(string folder, double windowSeconds)
    {
        foreach (var (name, bytes) in _files)
            AtomicFile.Write(Path.Combine(folder, name), stream => stream.Write(bytes));
    }

    private static float[][] Run(OnnxSession session, string output, IReadOnlyList<Trial> trials) =>
        NetworkRows.InBatches(trials, session.Description.Recipe, (samples, windows, montage) =>
            samples.Length == windows * montage.Count * session.SampleCount
                ? session.Run(output, samples, [.. Enumerable.Repeat(true, windows * montage.Count)], montage)
                : throw new EegDataException($"{session.Path} is for windows of another length than the decoder's. Fit it again.")
        );
}
