using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Evaluation;

/// <summary>How well a model did on labelled examples, and whether they were new to it.</summary>
public sealed class Scores
{
    internal Scores(ExampleSet examples, IReadOnlyList<Prediction> predictions)
    {
        (Predictions, ExampleCount) = (predictions, predictions.Count);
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
        Confusion = Metrics.Confusion(actual, predicted, examples.Task.Classes.Count);
    }

    internal Scores(int examples, IReadOnlyDictionary<string, double> values) =>
        (ExampleCount, Values, Predictions) = (examples, values, []);

    /// <summary>The examples that were scored.</summary>
    public int ExampleCount { get; }

    /// <summary>
    /// For classes: <c>balanced_accuracy</c>, <c>accuracy</c>, <c>weighted_f1</c>, <c>macro_f1</c>, <c>kappa</c> and <c>auroc</c>.
    /// For regression: <c>mean_absolute_error</c>, <c>root_mean_squared_error</c> and <c>r_squared</c>. For segmentation:
    /// <c>macro_f1</c>, <c>iou</c>, <c>onset_distance_s</c>, <c>random_macro_f1</c> and <c>random_iou</c>. NaN where undefined.
    /// </summary>
    public IReadOnlyDictionary<string, double> Values { get; }

    /// <summary>Counts, [true class][predicted class]; empty unless windows are classified.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Confusion { get; } = [];

    /// <summary>The prediction for each example, in order; none for segmentation.</summary>
    public IReadOnlyList<Prediction> Predictions { get; }

    /// <summary>The examples' subjects whom the model saw in pretraining or fine-tuning. With any, the scores do not hold for new people.</summary>
    public IReadOnlyList<string> SeenSubjects { get; internal set; } = [];

    /// <summary>How many examples share signal with those that the model was fitted or validated on. With any, the scores are too high.</summary>
    public int SeenExamples { get; internal set; }

    /// <summary>From a decoder whose labels belong to whole recordings or people: its answer for each of them. Otherwise empty.</summary>
    public IReadOnlyList<Decision> Decisions { get; internal set; } = [];

    /// <summary>The balanced accuracy or R² of <see cref="Decisions"/>; null without any.</summary>
    public double? DecisionScore =>
        Decisions switch
        {
            [] => null,
            [{ Label: null }, ..] => Metrics.RSquared(
                [.. Decisions.Select(each => each.Target ?? 0)],
                [.. Decisions.Select(each => each.Value)]
            ),
            _ => Metrics.BalancedAccuracy(
                [.. Decisions.Select(each => (int)(each.Target ?? 0))],
                [.. Decisions.Select(each => (int)each.Value)]
            ),
        };

    /// <summary>Whether a recording's subject is unknown, so that nobody can tell whether the model has seen that person.</summary>
    public bool SubjectsUnknown { get; private set; }

    /// <summary>Why the scores are too high, or may not hold for new people, in words.</summary>
    internal string[] Caveats =>
        SeenExamples > 0
            ?
            [
                $"{SeenExamples} of {ExampleCount} examples come from recordings that the model was fine-tuned on, so the scores are too high.",
            ]
        : SeenSubjects.Count > 0
            ?
            [
                $"The model has seen other data of {Wording.Some(SeenSubjects.Select(Path.GetFileName)!, 5)}, or these data without labels, so the scores do not hold for new people.",
            ]
        : SubjectsUnknown
            ?
            [
                "The subjects are unknown, so the scores may be of people whom the model has seen. Name them with --subject-pattern.",
            ]
        : [];

    /// <summary>What model selection maximises: balanced accuracy, a segmenter's macro F1, or the negative of the root mean squared error.</summary>
    internal double Selection =>
        Values.TryGetValue("balanced_accuracy", out double score) || Values.TryGetValue("macro_f1", out score)
            ? score
            : -Values["root_mean_squared_error"];

    /// <summary>Refuses examples whose labels a model of the task cannot give.</summary>
    internal static void RequireLabelsOf(EegTask task, ExampleSet examples)
    {
        if (task.IsRegression != examples.Task.IsRegression || examples.Task.Classes.Except(task.Classes).Any())
        {
            throw new EegDataException(
                $"The examples' classes ({Wording.Some(examples.Task.Classes)}) are not among the model's ({Wording.Some(task.Classes)}). Label them as in training."
            );
        }

        if (task.Segmentation is null != examples.Task.Segmentation is null)
        {
            throw new EegDataException(
                "Only one of the model and the examples is for segmentation. Cut the examples with the model's task."
            );
        }
    }

    /// <summary>Records what a model has seen of the examples.</summary>
    internal Scores NoteSeen(ExampleSet examples, SeenData seen)
    {
        (SeenSubjects, SeenExamples) = (seen.PeopleAmong(examples), seen.CountAmong(examples));
        SubjectsUnknown = examples.Any(example => !example.HasKnownSubject);
        return this;
    }

    /// <summary>The keys of <see cref="Values"/> that tell of a model.</summary>
    internal static string[] NamesFor(EegTask task) =>
        task.Segmentation is not null ? ["macro_f1", "iou", "onset_distance_s"]
        : task.IsRegression ? ["mean_absolute_error", "root_mean_squared_error", "r_squared"]
        : ["balanced_accuracy", "accuracy", "weighted_f1", "macro_f1", "kappa", "auroc"];
}
