using EegFoundation.Checkpoints;
using EegFoundation.Heads;
using EegFoundation.Objectives;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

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
            () => Run(model, split, options ?? DefaultsFor(split.Training.Task), progress, cancellation),
            cancellation
        );

    internal static FineTuningOptions DefaultsFor(EegTask task) =>
        task.Segmentation is null ? new() : FineTuningOptions.Segmentation;

    internal static EegModel Run(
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
                ? TaskHeads.ForWindows(width, split.Training, options)
                : TaskHeads.ForSegmentation(width, tokenWidth, task, [.. windows.SelectMany(blocks.Of)], options)
        );
        float[][] Targets(TrainingBatch batch) =>
            [
                .. blocks is null
                    ? batch.Indices.Select(index => new[] { (float)split.Training[index].Target })
                    : batch.Windows.Select(blocks.Of),
            ];
        var (encoder, head) = (model.Encoder, model.Head!);

        // A brief response is told by its latency and is faint already, so shifting it or adding noise does more harm than good.
        bool brief = task.IsEventLocked && task.WindowSeconds <= 1;
        var augmentation = new Augmentation(
            options.ChannelDropout,
            options.BackgroundMixing ?? (task.IsEventLocked && !brief && encoder.Options.SeesPhase ? 1.2 : 0)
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
            ["start"] = SafeTensors.Checksum(start.NamedTensors()),
            ["classes"] = task.Classes,
            ["segmentation"] = task.Segmentation is null ? null : task.Definition,
            ["labels"] = RunSettings.Fingerprint(seen.Select(example => FormattableString.Invariant($"{example.Target}"))),
            ["validation"] = RunSettings.Fingerprint(seen.Skip(windows.Length).Select(example => example.Window)),
        };
        double jitter = options.JitterSeconds
            ?? (
                task.LabelsWholeRecordings ? task.WindowSeconds / 2
                : brief ? 0
                : 0.05
            );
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
}
