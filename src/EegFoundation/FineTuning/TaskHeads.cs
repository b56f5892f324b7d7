using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using MathNet.Numerics.Statistics;

namespace EegFoundation;

/// <summary>Makes the last part of a task's head, with the scale or the class weights of its training data.</summary>
internal static class TaskHeads
{
    private const double PartialBalance = 0.8;

    public static Head ForWindows(int width, ExampleSet examples, FineTuningOptions options)
    {
        if (examples.Task.IsRegression)
        {
            double[] targets = [.. examples.Select(example => example.Target)];
            Check.That(options.LabelSmoothing is null, "left out for regression", options.LabelSmoothing);
            Check.That(options.BalanceClasses is null, "left out for regression", options.BalanceClasses);
            return targets.PopulationStandardDeviation() is > 0 and var deviation
                ? new RegressionHead(width, targets.Mean(), deviation)
                : throw new EegDataException(
                    $"Every training example has the value {targets[0]}. Add recordings with other values."
                );
        }

        double[] weights = BalancingWeights(examples.Task.Classes, examples.Select(example => example.Target));
        return new ClassificationHead(
            width,
            options.BalanceClasses != false ? weights : [.. weights.Select(_ => 1.0)],
            options.LabelSmoothing ?? 0.1
        );
    }

    public static SegmentationHead ForSegmentation(
        int width,
        int tokenWidth,
        EegTask task,
        float[] blocks,
        TuningPlan plan
    )
    {
        var options = plan.Options;
        Check.That(options.LabelSmoothing is null, "left out for segmentation", options.LabelSmoothing);
        Check.That(
            options.Readout is not (Readout.Pooled or Readout.LastToken or Readout.TimeBins or Readout.Topography),
            "one that keeps every patch, for segmentation",
            options.Readout,
            "The readout"
        );
        double[] classWeights = BalancingWeights(task.Classes, blocks.Where(label => label > 0).Select(label => label - 1.0));
        double eventShare = Math.Clamp(blocks.Average(label => label > 0 ? 1 : 0), 1e-3, 1 - 1e-3);
        bool brief = blocks.Chunk(task.Segmentation!.Blocks).All(window => window.Contains(0) || window.Distinct().Count() > 1);
        return options.BalanceClasses == false
            ? new(width, tokenWidth, task, brief)
            : new(width, tokenWidth, task, brief)
            {
                PresenceWeights = PresenceWeights(eventShare, plan.BalancesPresence),
                ClassWeights = classWeights,
            };
    }

    /// <summary>
    /// Those of a block without an event and of one with, whose mean over the blocks is 1. Full balance finds rare events at the
    /// price of many false ones, and misses events that fill most of the time. F1 is best where rare ones are lifted in part and
    /// common ones not at all.
    /// </summary>
    internal static double[] PresenceWeights(double eventShare, bool balanced)
    {
        if (balanced)
            return [0.5 / (1 - eventShare), 0.5 / eventShare];
        double lift = Math.Pow(Math.Max(1, (1 - eventShare) / eventShare), PartialBalance),
            mean = 1 - eventShare + lift * eventShare;
        return [1 / mean, lift / mean];
    }

    /// <summary>The weight of each class's examples with which all classes count alike.</summary>
    /// <exception cref="EegDataException">A class has no example.</exception>
    public static double[] BalancingWeights(IReadOnlyList<string> classes, IEnumerable<double> targets)
    {
        var counted = targets.CountBy(target => target).ToDictionary();
        int[] counts = [.. classes.Select((_, index) => counted.GetValueOrDefault(index))];
        return classes.Where((_, index) => counts[index] == 0).ToArray() is [_, ..] absent
            ? throw new EegDataException(
                $"The training data have no example of the class {Wording.Some(absent)}. Add some, or leave the class out."
            )
            : [.. counts.Select(count => counts.Average() / count)];
    }
}
