using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Signals.Datasets;

namespace EegFoundation;

/// <summary>
/// Gives a classifier's last layer the weights of a logistic regression on what it reads. Steps under a random head would first
/// distort the encoder's features, and would take many epochs to get as far.
/// </summary>
internal static class SolvedHead
{
    private const int MostExamples = 2048;

    // scikit-learn's C times the number of features, so that a wider readout is not penalised less.
    private const double Freedom = 20;

    /// <summary>The start of fine-tuning, from a bounded sample of the examples.</summary>
    public static void Fit(EegModel model, ExampleSet examples, bool balanceClasses)
    {
        int classes = examples.Task.Classes.Count;
        var byClass = examples.GroupBy(example => example.Target).OrderBy(ofClass => ofClass.Key).ToArray();
        Example[][] samples = [.. byClass.Select(ofClass => ofClass.ToArray().Thinned(Math.Max(1, MostExamples / classes)))];
        double total = samples.Sum(sample => sample.Length);
        double[] weights =
        [
            .. samples.Zip(byClass, (sample, all) =>
                total / sample.Length * (balanceClasses ? 1.0 / classes : (double)all.Count() / examples.Count)
            ),
        ];
        Fit(model, [.. samples.SelectMany(sample => sample)], weights, width => Freedom / width);
    }

    /// <param name="model">With a classifier, on the device that embeds.</param>
    /// <param name="examples">What to learn from.</param>
    /// <param name="classWeights">How much an example of each class counts.</param>
    /// <param name="c">From the number of features to the inverse of the penalty.</param>
    public static void Fit(EegModel model, IReadOnlyList<Example> examples, double[] classWeights, Func<int, double> c)
    {
        var reader = model.Head as ReadoutHead;
        Tensor Read(EncoderOutput output) => reader?.Read(output) ?? output.Pooled;
        float[][] vectors = Inference.Run(model.Encoder, model.Backend, [.. examples.Select(example => example.Window)], Read);
        var (weights, biases) = LogisticRegression.Fit(
            vectors,
            [.. examples.Select(example => (int)example.Target)],
            classWeights,
            c(vectors[0].Length),
            oneScale: reader is null && model.Encoder.WeighsItsValues
        );
        ((ClassificationHead)(reader?.Output ?? model.Head!)).Take(weights, biases);
    }
}
