using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Objectives;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>Trains a model for a task.</summary>
public static class FineTuner
{
    private const string PlanSection = "plan";

    // A solved head needs few steps: one epoch, but at least these.
    private const int FewestSolvedSteps = 50;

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
        options.Validate();
        var (training, task) = (split.Training, split.Training.Task);
        if (options.FreezeEncoder)
            ModelFit.RequireMontages(start.Encoder, training.Select(example => example.Window));
        var stopped = StoppedRun.Of(options);
        bool isOld = stopped?.Has(PlanSection) == false;
        var plan = isOld
            ? TuningPlan.OfFirstRelease(start.Encoder.Options, training, options)
            : TuningPlan.For(start.Encoder.Options, training, options);

        var blocks = task.Segmentation is null ? null : new BlockLabels(task);
        Head CreateOutput(int width, int tokenWidth) =>
            blocks is null
                ? TaskHeads.ForWindows(width, training, options)
                : TaskHeads.ForSegmentation(width, tokenWidth, task, [.. plan.Windows.SelectMany(blocks.Of)], plan);
        var model = TaskModel.Create(start, split, plan.Readout, options.Seed, CreateOutput, plan.Architecture);
        float[][] Targets(TrainingBatch batch) =>
            [
                .. blocks is null
                    ? batch.Indices.Select(index => new[] { (float)training[index].Target })
                    : batch.Windows.Select(window => blocks.Of(window)[task.Segmentation!.PredictedBlocks]),
            ];
        TrainingStage[] Stages()
        {
            if (plan.SolvesHead && stopped is null)
            {
                model.MoveTo(options.SelectBackend(options.Precision));
                SolvedHead.Fit(model, training, options.BalanceClasses != false);
            }

            var objective = new SupervisedObjective(model.Encoder, model.Head!, Targets, options.FreezeEncoder, plan.Augmentation)
            {
                KeepsStatistics = plan.SolvesHead,
            };
            return
            [
                new(objective)
                {
                    Validate = split.Validation is { } validation
                        ? backend => model.Evaluate(validation, backend, quickly: true).Selection
                        : null,
                },
            ];
        }

        var settings = Settings(start, split);
        if (!isOld)
            settings[PlanSection] = new { plan.Cue, plan.Readout, plan.SolvesHead, plan.Augmentation.BackgroundMixing };
        var settled = plan.Options;
        try
        {
            int stepsPerEpoch = StepsPerEpoch(model, plan);
            if (plan.SolvesHead && options is { Steps: null, Epochs: null })
                settled = settled with { Steps = Math.Max(FewestSolvedSteps, stepsPerEpoch) };
            if (options.LogAttention)
                progress = new AttentionLog(model.Encoder, plan.Windows, stepsPerEpoch, options, progress);
        }
        catch
        {
            model.Dispose();
            throw;
        }

        return ModelTraining.Train(
            model, Stages, model.Encoder.Options.InputOf(plan.Windows), settled, settings, progress, cancellation
        );
    }

    private static int StepsPerEpoch(EegModel model, TuningPlan plan)
    {
        var options = plan.Options;
        var loader = new BatchLoader(
            plan.Windows,
            new() { BatchSize = options.BatchSize, MaxTokens = options.MaxTokens, CountTokens = model.Encoder.CountWork }
        );
        return (loader.BatchesPerEpoch - 1) / options.Accumulation + 1;
    }

    /// <summary>What must be the same on resuming, besides the options and the windows.</summary>
    private static Dictionary<string, object?> Settings(EegModel start, DataSplit split)
    {
        var task = split.Training.Task;
        Example[] validation = [.. split.Validation ?? Enumerable.Empty<Example>()];
        return new()
        {
            ["start"] = SafeTensors.Checksum(start.NamedTensors()),
            ["classes"] = task.Classes,
            ["segmentation"] = task.Segmentation is null ? null : task.Definition,
            ["labels"] = RunSettings.Fingerprint(
                split.Training.Concat(validation).Select(example => FormattableString.Invariant($"{example.Target}"))
            ),
            ["validation"] = RunSettings.Fingerprint(validation.Select(example => example.Window)),
        };
    }
}
