using EegFoundation.Decoding.Fitting;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;

namespace EegFoundation;

/// <summary>
/// Adds a <see cref="Correction"/> to a tuned model's last layer. A few dozen trials cannot improve the encoder under it.
/// </summary>
internal static class HeadCalibration
{
    /// <summary>A network does not know its own score, so it is taken for a typical one across people.</summary>
    private const double Explained = 0.3;

    /// <summary>Changes the model in place.</summary>
    public static void Apply(EegModel model, ExampleSet examples)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var reader = model.Head!.children().OfType<TokenReader>().FirstOrDefault();
        var last = (model.Head.children().OfType<Head>().FirstOrDefault() ?? model.Head).state_dict();
        var (weight, bias) = (last["linear.weight"], last["linear.bias"]);
        float[][] vectors = Inference.Run(
            model.Encoder,
            model.Backend,
            [.. examples.Select(example => example.Window)],
            output => reader?.call(output) ?? output.Pooled
        );
        var features = tensor(vectors.SelectMany(row => row).ToArray(), [vectors.Length, vectors[0].Length]);
        var outputs = nn.functional.linear(features, weight, bias);

        int classes = examples.Task.Classes.Count;
        float[][] truth;
        double unit = 1;
        if (classes == 0)
        {
            var (mean, deviation) = (last["target_mean"].ToFloats()[0], last["target_deviation"].ToFloats()[0]);
            truth = [.. examples.Select(example => new[] { (float)((example.Target - mean) / deviation) })];
        }
        else
        {
            // Logits are brought to the size that a least-squares fit of the classes would have.
            truth =
            [
                .. examples.Select(example =>
                    Enumerable.Range(0, classes).Select(index => (example.Target == index ? 1 : 0) - 1f / classes).ToArray()
                ),
            ];
            outputs = outputs.Minus(outputs.mean([1], keepdim: true));
            double spread = Math.Sqrt(outputs.Minus(outputs.mean([0], keepdim: true)).Squared().mean().ToFloats()[0]);
            unit = Math.Max(1, spread / Math.Sqrt(Explained * (classes - 1) / classes / classes));
        }

        var correction = Correction.Of(
            [(vectors, 1)],
            truth,
            outputs.Times(1 / unit).ToRows(),
            new Targets([.. Enumerable.Repeat(1.0 / classes, classes)]).Weights([.. examples.Select(example => example.Target)]),
            Explained
        );
        var added = tensor(correction.Weights[0], weight.shape);
        var shift = tensor(correction.Offsets).Minus(nn.functional.linear(tensor(correction.Centres[0]), added));
        weight.copy_(weight.Times(correction.Gain).Plus(added.Times(unit)));
        bias.copy_(bias.Times(correction.Gain).Plus(shift.Times(unit)));
    }
}
