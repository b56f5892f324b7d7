using EegFoundation.Signals.Datasets;

namespace EegFoundation.Evaluation;

/// <summary>How well a model did on labelled examples, and whether they were new to it.</summary>
public sealed class Scores
{
    internal Scores(ExampleSet examples, IReadOnlyList<Prediction> predictions)
    {
        Predictions = predictions;
        double[] truth = [.. examples.Select(example => example.Target)],
            guesses = [.. predictions.Select(prediction => prediction.Value)];
        if (examples.Task.IsRegression)
        {
            Values = new Dictionary<string, double>
            {
                ["mean_absolute_error"] = Metrics.MeanAbsoluteError(truth, guesses),
                ["root_mean_squared_error"] = Metrics.RootMeanSquaredError(truth, guesses),
                ["r_squared"] = Metrics.RSquared(truth, guesses),
            };
            return;
        }

        int[] actual = [.. truth.Select(target => (int)target)],
            predicted = [.. guesses.Select(guess => (int)guess)];
        Values = new Dictionary<string, double>
        {
            ["balanced_accuracy"] = Metrics.BalancedAccuracy(actual, predicted),
            ["accuracy"] = Metrics.Accuracy(actual, predicted),
            ["weighted_f1"] = Metrics.WeightedF1(actual, predicted),
            ["macro_f1"] = Metrics.MacroF1(actual, predicted),
            ["kappa"] = Metrics.Kappa(actual, predicted),
            ["auroc"] = Metrics.Auroc(actual, [.. predictions.Select(prediction => prediction.Probabilities)]),
        };
    }

    /// <summary>
    /// For classes: <c>balanced_accuracy</c>, <c>accuracy</c>, <c>weighted_f1</c>, <c>macro_f1</c>, <c>kappa</c> and <c>auroc</c>.
    /// For regression: <c>mean_absolute_error</c>, <c>root_mean_squared_error</c> and <c>r_squared</c>. NaN where undefined.
    /// </summary>
    public IReadOnlyDictionary<string, double> Values { get; }

    /// <summary>The prediction for each example, in order.</summary>
    public IReadOnlyList<Prediction> Predictions { get; }

    /// <summary>The examples' subjects whom the model saw in pretraining or fine-tuning. With any, the scores do not hold for new people.</summary>
    public IReadOnlyList<string> SeenSubjects { get; internal init; } = [];

    /// <summary>How many examples come from recordings that the model was fine-tuned or validated on. With any, the scores are too high.</summary>
    public int SeenExamples { get; internal init; }

    /// <summary>What model selection maximises: balanced accuracy, or the negative of the root mean squared error.</summary>
    internal double Selection =>
        Values.TryGetValue("balanced_accuracy", out double accuracy) ? accuracy : -Values["root_mean_squared_error"];
}
