using EegFoundation.Decoding;
using EegFoundation.Decoding.Views;
using EegFoundation.Evaluation;
using EegFoundation.Exporting;
using EegFoundation.Runtime;

namespace EegFoundation;

/// <summary>
/// A frozen encoder's pooled vector as one more view for an <see cref="EegDecoder"/>. Each window is brought to the encoder's
/// recipe by itself. A saved decoder keeps a copy of the encoder.
/// </summary>
/// <param name="model">It must outlive the decoder.</param>
/// <param name="name">Names the view.</param>
public sealed class EmbeddingView(EegModel model, string name = "embedding") : IStoredView
{
    /// <inheritdoc/>
    public string Name => name;

    /// <inheritdoc/>
    public bool AnyMontage => true;

    SeenData IStoredView.Seen => model.Seen;

    /// <summary>A factor for each value, which gives them all the same spread unless the encoder has weighed them.</summary>
    public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets)
    {
        if (model.Encoder.WeighsItsValues)
            return [.. Enumerable.Repeat(1f, model.Encoder.Width)];
        float[][] vectors = Run(model, trials, output => output.Pooled);
        double[] deviations =
        [
            .. vectors[0]
                .Select(
                    (_, i) =>
                        MathNet.Numerics.Statistics.Statistics.PopulationStandardDeviation(vectors.Select(vector => vector[i]))
                ),
        ];

        // A value that hardly varied in the sample must not be blown up.
        double floor = 0.1 * deviations.Average() + 1e-12;
        return [.. deviations.Select(deviation => (float)(1 / (deviation + floor)))];
    }

    /// <inheritdoc/>
    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
    {
        float[][] vectors = Run(model, trials, output => output.Pooled);
        foreach (float[] vector in vectors)
            System.Numerics.Tensors.TensorPrimitives.Multiply(vector, learnt, vector);
        return vectors;
    }

    void IStoredView.Store(string folder, double windowSeconds) => model.SaveWithExport(folder, windowSeconds);

    /// <summary>EegFoundation.Decoding calls this by name when it opens a decoder.</summary>
    internal static IView Restore(string name, string folder) =>
        (IView?)NetworkView.Restore(name, folder) ?? new EmbeddingView(EegModel.Load(folder), name);

    /// <summary>One row for each window, of what <paramref name="read"/> makes of the encoder's output.</summary>
    internal static float[][] Run(EegModel model, IReadOnlyList<Trial> trials, Func<Encoders.EncoderOutput, Tensor> read) =>
        NetworkRows.InBatches(
            trials,
            model.Recipe,
            (samples, windows, montage) =>
            {
                using var scope = NewDisposeScope();
                using var noGradient = no_grad();
                var input = tensor(samples).view(windows, montage.Count, -1).SendTo(model.Backend.Device);
                return read(model.Encoder.call(new(input, montage, mask: null, model.Backend.ComputeType))).ToRows();
            }
        );
}
