using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation;

/// <summary>
/// Classifies with a frozen encoder, as the EEG-X paper does: each window is embedded once, and a logistic regression on the
/// standardised vectors is solved to its optimum. All classes count alike.
/// </summary>
public static class LogisticProbe
{
    internal const double DefaultC = 0.1;

    /// <summary>A copy of a model with the regression as its head. The embedding runs on the model's device.</summary>
    /// <param name="model">Pretrained or new. It is left as it is.</param>
    /// <param name="examples">What to learn from.</param>
    /// <param name="c">The inverse of the penalty on the weights, as in scikit-learn.</param>
    /// <exception cref="EegDataException">The recipes differ, the task has no classes, or a class has no example.</exception>
    public static EegModel Fit(EegModel model, ExampleSet examples, double c = DefaultC)
    {
        Check.Positive(c);
        if (examples.Task.IsRegression || examples.Task.Segmentation is not null)
        {
            throw new EegDataException(
                "A logistic regression needs one class for each window, which this task does not have. Use a linear probe."
            );
        }

        double[] classWeights = TaskHeads.BalancingWeights(examples.Task.Classes, examples.Select(example => example.Target));
        ModelFit.RequireMontages(model.Encoder, examples.Select(example => example.Window));
        var probe = TaskModel.Create(model, new(examples), Readout.Pooled, seed: 0, (width, _) =>
            new ClassificationHead(width, classWeights)
        );
        try
        {
            probe.MoveTo(model.Backend);
            SolvedHead.Fit(probe, examples, classWeights, _ => c);
            return probe;
        }
        catch
        {
            probe.Dispose();
            throw;
        }
    }
}
