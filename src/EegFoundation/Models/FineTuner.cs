using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Objectives;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;
using MathNet.Numerics.Statistics;

namespace EegFoundation;

/// <summary>Trains a model for a task.</summary>
public static class FineTuner
{
    /// <summary>Fine-tunes a copy of a model with a new head, on a background thread.</summary>
    /// <param name="model">Pretrained or new. It is left as it is, so each fold can start from it.</param>
    /// <param name="split">The validation part, if any, chooses the best epoch. The test part is not touched.</param>
    /// <param name="options">How to train, and where to save. For a segmentation task, null is <see cref="FineTuningOptions.Segmentation"/>.</param>
    /// <param name="progress">Told after each step.</param>
    /// <param name="cancellation">Stops after the step in progress, saving the state if there is an output folder.</param>
    /// <exception cref="EegDataException">The recipes differ, a class has no training example, or the output folder is taken.</exception>
    public static Task<EegModel> RunAsync(
        EegModel model,
        DataSplit split,
        FineTuningOptions? options = null,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        ModelTraining.InBackground(
            () =>
                Run(
                    model,
                    split,
                    options ?? (split.Training.Task.Segmentation is null ? new() : FineTuningOptions.Segmentation),
                    progress,
                    cancellation
                ),
            cancellation
        );

    private static EegModel Run(
        EegModel start,
        DataSplit split,
        FineTuningOptions options,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellation
    )
    {
        var task = split.Training.Task;
        Example[] seen = [.. split.Training, .. split.Validation ?? Enumerable.Empty<Example>()];
        Window[] windows = [.. split.Training.Select(example => example.Window)];
        if (options.FreezeEncoder)
            ModelFit.RequireMontages(start.Encoder, windows);
        var blocks = task.Segmentation is null ? null : new BlockLabels(task);
        var model = TaskModel.Create(start, split, options.Readout, options.Seed, (width, tokenWidth) =>
            blocks is null
                ? CreateHead(width, split.Training, options)
                : CreateHead(width, tokenWidth, task, [.. windows.SelectMany(blocks.Of)], options)
        );
        float[][] Targets(TrainingBatch batch) =>
            [
                .. blocks is null
                    ? batch.Indices.Select(index => new[] { (float)split.Training[index].Target })
                    : batch.Windows.Select(blocks.Of),
            ];
        var (encoder, head) = (model.Encoder, model.Head!);

        var augmentation = new Augmentation(
            options.ChannelDropout,
            options.BackgroundMixing ?? (task.IsEventLocked && encoder.Options.SeesPhase ? 1.2 : 0)
        );
        TrainingStage[] Stages() =>
            [
                new(new SupervisedObjective(encoder, head, Targets, options.FreezeEncoder, augmentation))
                {
                    Validate = split.Validation is { } validation
                        ? backend => model.Evaluate(validation, backend, quickly: true).Selection
                        : null,
                },
            ];
        var settings = new Dictionary<string, object?>
        {
            ["classes"] = task.Classes,
            ["segmentation"] = task.Segmentation is null ? null : task.Definition,
            ["labels"] = RunSettings.Fingerprint(seen.Select(example => FormattableString.Invariant($"{example.Target}"))),
            ["validation"] = RunSettings.Fingerprint(seen.Skip(windows.Length).Select(example => example.Window)),
        };
        double jitter = options.JitterSeconds ?? (task.LabelsWholeRecordings ? task.WindowSeconds / 2 : 0.05);
        return ModelTraining.Train(
            model,
            Stages,
            windows,
            options with
            {
                JitterSeconds = jitter,
            },
            settings,
            progress,
            cancellation
        );
    }

    private static Head CreateHead(int width, ExampleSet examples, FineTuningOptions options)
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

        double[] weights = TaskModel.BalancingWeights(examples.Task.Classes, examples.Select(example => example.Target));
        return new ClassificationHead(
            width,
            options.BalanceClasses != false ? weights : [.. weights.Select(_ => 1.0)],
            options.LabelSmoothing ?? 0.1
        );
    }

    private static SegmentationHead CreateHead(int width, int tokenWidth, EegTask task, float[] blocks, FineTuningOptions options)
    {
        Check.That(options.LabelSmoothing is null, "left out for segmentation", options.LabelSmoothing);
        Check.That(
            options.Readout is not (Readout.Pooled or Readout.LastToken or Readout.TimeBins),
            "one that keeps every patch, for segmentation",
            options.Readout,
            "The readout"
        );
        double[] classWeights = TaskModel.BalancingWeights(
            task.Classes,
            blocks.Where(label => label > 0).Select(label => label - 1.0)
        );
        double eventShare = Math.Clamp(blocks.Average(label => label > 0 ? 1 : 0), 1e-3, 1 - 1e-3);
        bool brief = blocks.Chunk(task.Segmentation!.Blocks).All(window => window.Contains(0) || window.Distinct().Count() > 1);
        return options.BalanceClasses == false
            ? new(width, tokenWidth, task, brief)
            : new(width, tokenWidth, task, brief)
            {
                PresenceWeights = [0.5 / (1 - eventShare), 0.5 / eventShare],
                ClassWeights = classWeights,
            };
    }
}
