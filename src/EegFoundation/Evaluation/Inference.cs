using EegFoundation.Encoders;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Evaluation;

/// <summary>Runs an encoder over windows of any mix of montages, without gradients.</summary>
internal static class Inference
{
    private const int TokensPerBatch = 4096;

    /// <summary>One row for each window, in their order, of what <paramref name="read"/> makes of the encoder's output.</summary>
    public static float[][] Run(
        EegEncoder encoder,
        Backend backend,
        IReadOnlyList<Window> windows,
        Func<EncoderOutput, Tensor> read
    ) => backend.Ranks.Divide(windows, own => RunAlone(encoder, backend, own, read));

    private static float[][] RunAlone(
        EegEncoder encoder,
        Backend backend,
        IReadOnlyList<Window> windows,
        Func<EncoderOutput, Tensor> read
    )
    {
        float[][] rows = new float[windows.Count][];
        if (windows.Count == 0)
            return rows;
        var loader = new BatchLoader(
            encoder.Options.InputOf(windows),
            new()
            {
                Shuffle = false,
                BatchSize = 256,
                MaxTokens = TokensPerBatch,
                CountTokens = encoder.CountWork,
            }
        );
        foreach (var batch in loader.Read())
        {
            using var scope = NewDisposeScope();
            using var noGradient = no_grad();
            foreach (var (index, row) in batch.Indices.Zip(read(encoder.call(EegBatch.From(batch, backend))).ToRows()))
                rows[index] = Finite(row, windows[index]);
            loader.Recycle(batch);
        }

        return rows;
    }

    public static float[] Finite(float[] outputs, object input) =>
        outputs.All(float.IsFinite)
            ? outputs
            : throw new EegDataException(
                $"The model's output for {input} is not finite. Its weights are damaged or diverged; train it again."
            );
}
