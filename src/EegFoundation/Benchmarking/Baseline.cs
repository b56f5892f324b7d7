using EegFoundation.Evaluation;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>A classical method, without any tuning: fixed features and a linear model.</summary>
/// <param name="Name">Names it in the results.</param>
/// <param name="Features">From float64 [window, channel, sample] and the sampling rate to [window, feature].</param>
/// <param name="Fit">From the training features and examples to the weights, [feature + 1, output], the bias last.</param>
internal sealed record Baseline(string Name, Func<Tensor, double, Tensor> Features, Func<Tensor, ExampleSet, Tensor> Fit)
{
    // Covariance has a feature for every pair of channels.
    private const int MostChannels = 64;

    public static Baseline[] For(EegTask task) =>
        task.Segmentation is not null ? []
        : task.IsRegression
            ?
            [
                new("log covariance, ridge", ClassicalFeatures.LogCovariance, (x, examples) =>
                    LinearModels.Ridge(x, Targets(examples))
                ),
            ]
        :
        [
            new("log covariance", ClassicalFeatures.LogCovariance, Logistic),
            .. task.IsEventLocked
                ?
                [
                    new("shrinkage LDA", ClassicalFeatures.Waveform, (x, examples) =>
                        LinearModels.ShrinkageLda(x, Classes(examples), examples.Task.Classes.Count)
                    ),
                ]
                : Array.Empty<Baseline>(),
        ];

    /// <summary>Features belong to channels, so other layouts are interpolated onto the commonest one of the training data.</summary>
    public Scores Score(ExampleSet training, ExampleSet test)
    {
        using var scope = NewDisposeScope();
        var montage = training.CountBy(example => example.Window.Recording.Montage).MaxBy(layout => layout.Value).Key;
        int step = (montage.Count - 1) / MostChannels + 1;
        montage = new(montage.Where((_, channel) => channel % step == 0));
        var weights = Fit(ClassicalFeatures.Of(training, montage, Features), training);
        var outputs = nn.functional.pad(ClassicalFeatures.Of(test, montage, Features), (0, 1), value: 1).matmul(weights);
        return new(
            test,
            [.. test.Zip(outputs.ToRows(), (example, row) => new Prediction(example.Window, test.Task.Classes, row))]
        );
    }

    private static Tensor Targets(ExampleSet examples) => tensor(examples.Select(example => example.Target).ToArray());

    private static int[] Classes(ExampleSet examples)
    {
        TaskHeads.BalancingWeights(examples.Task.Classes, examples.Select(example => example.Target));
        return [.. examples.Select(example => (int)example.Target)];
    }

    private static Tensor Logistic(Tensor features, ExampleSet examples)
    {
        double[] classWeights = TaskHeads.BalancingWeights(examples.Task.Classes, examples.Select(example => example.Target));
        var (weights, biases) = LogisticRegression.Fit(features.ToRows(), Classes(examples), classWeights, LogisticProbe.DefaultC);
        return tensor(
                weights.Zip(biases, (row, bias) => row.Append(bias)).SelectMany(row => row).ToArray(),
                [biases.Length, features.shape[1] + 1]
            )
            .t();
    }
}
