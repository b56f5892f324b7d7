using System.Runtime.InteropServices;
using EegFoundation.Heads;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Simulation;
using EegFoundation.Training;
using MathNet.Numerics.Statistics;
using static MathNet.Numerics.Distance;

namespace EegFoundation;

/// <summary>How one objective of a model fared in a <see cref="DeviceCheck"/>.</summary>
/// <param name="Model">The preset.</param>
/// <param name="Stage">The objective's name.</param>
/// <param name="LossError">The distance of the loss from the CPU's in float32, as a share of that; null if the step
/// failed.</param>
/// <param name="GradientError">The same for the whole gradient, or for that of the median parameter if it is further off.</param>
/// <param name="Problem">Null if all is well.</param>
public sealed record CheckedStep(string Model, string Stage, double? LossError, double? GradientError, string? Problem);

/// <summary>Tells whether the built-in models train on a device as they do on the CPU, from a few simulated windows.</summary>
public static class DeviceCheck
{
    private const int Windows = 2;
    private const double WindowSeconds = 2;

    // A GPU's convolutions keep 10 bits of float32's 23, and bfloat16 has 7. Either can also tip the choice of a code.
    private const double Float32Tolerance = 0.05;
    private const double BFloat16Tolerance = 0.2;

    private static readonly Montage Cap = Montage.FromLabels(["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"]);
    private static readonly EegTask Hands = EegTask.FromEvents(
        new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" },
        0,
        WindowSeconds
    );

    /// <summary>
    /// A preset of each family: its first architecture, with the last and so the fullest pretraining that is listed for it.
    /// </summary>
    public static IReadOnlyList<string> Models { get; } =
    [
        .. ModelCatalog
            .Names.GroupBy(name => ModelCatalog.Preset(name).Family)
            .Select(family => family.Last(name => ModelCatalog.Preset(name) == ModelCatalog.Preset(family.First()))),
    ];

    /// <summary>
    /// Takes one training step of each pretraining stage and of fine-tuning. After each, it computes the loss and the gradient
    /// without dropout, there and on the CPU. It seeds libtorch's global generator.
    /// </summary>
    /// <param name="model">A name of the <see cref="ModelCatalog"/>.</param>
    /// <param name="backend">The device and precision to check.</param>
    public static IReadOnlyList<CheckedStep> Run(string model, Backend backend)
    {
        using var scope = NewDisposeScope();
        using var start = EegModel.Create(ModelCatalog.Preset(model));
        var recording = EegSimulator.Simulate(
            new()
            {
                Montage = Cap,
                Seconds = 12,
                TrialSeconds = WindowSeconds,
            }
        );
        var corpus = TargetPlan.Complete(new([start.Recipe.Apply(recording)]));

        var examples = Hands.Examples(corpus);
        using var tuned = TaskModel.Create(start, new(examples), readout: null, seed: 0, (width, _) =>
            new ClassificationHead(width, [1, 1])
        );
        float[][] Targets(TrainingBatch batch) => [.. batch.Indices.Select(index => new[] { (float)examples[index].Target })];
        var tuning = new SupervisedObjective(tuned.Encoder, tuned.Head!, Targets, frozen: false, new(0.5, 0));

        var method = ModelCatalog.PretrainingOptionsOf(model).Method;
        return
        [
            .. (method?.CreateStages(start.Encoder) ?? []).Select(stage =>
                Check(model, stage.Objective, method!.ExamplesOf(corpus.Windows(WindowSeconds)), backend)
            ),
            Check(model, tuning, [.. examples.Select(example => example.Window)], backend),
        ];
    }

    internal static CheckedStep Check(string model, Objective objective, IReadOnlyList<Window> windows, Backend backend)
    {
        var failed = new CheckedStep(model, objective.GetName(), null, null, "The loss or its gradient is not finite");
        var batch = new BatchLoader(windows, new() { BatchSize = Windows, ReadCleaned = objective.NeedsCleanedSignal })
            .Read(0, 1, ProcessGroup.Alone, withPrevious: false)
            .Single();
        try
        {
            objective.to(backend.Device);
            using (var trainer = new StageTrainer(new(objective), new(), backend))
            {
                var (stepLoss, _) = trainer.Step([[batch]], step: 0, learningRate: 1e-4, progress: 0.5);
                if (double.IsNaN(stepLoss))
                    return failed;
            }

            var there = Differentiate(objective, batch, backend);
            objective.to(CPU);
            var here = Differentiate(objective, batch, Backend.Select(DeviceChoice.Cpu, Precision.Fp32));
            var (lossError, lossSize) = Squares(there.Loss, here.Loss);
            double loss = Math.Sqrt(lossError / lossSize),
                gradient = GradientDistance(there.Gradients, here.Gradients),
                tolerance = backend.ComputeType == ScalarType.Float32 ? Float32Tolerance : BFloat16Tolerance;
            return !double.IsFinite(loss + gradient)
                ? failed
                : new(
                    model,
                    failed.Stage,
                    loss,
                    gradient,
                    Math.Max(loss, gradient) <= tolerance ? null : "It differs from the CPU"
                );
        }
        catch (ExternalException error)
        {
            return failed with { Problem = DeviceFailure.Gist(error) };
        }
    }

    private static (float[] Loss, float[][] Gradients) Differentiate(Objective objective, SharedBatch batch, Backend backend)
    {
        using var scope = NewDisposeScope();
        objective.eval();
        var terms = stack(objective.Losses(TrainingBatch.From(batch, backend, seed: 0) with { Progress = 0.5 }).Values);
        terms.sum().backward();
        objective.AfterStep(applied: false);
        float[][] gradients =
        [
            .. objective.TrainedParameters.Select(each => FlatAdamW.TakeGradient([each.Parameter]).ToFloats()),
        ];
        return (terms.ToFloats(), gradients);
    }

    /// <summary>A new head's gradient dwarfs the encoder's, so the whole alone would hide a fault there.</summary>
    private static double GradientDistance(float[][] gradients, float[][] reference)
    {
        var squares = gradients.Zip(reference, Squares).ToArray();
        double median = squares.Where(each => each.Size > 0).Select(each => each.Error / each.Size).Median();
        return Math.Sqrt(Math.Max(median, squares.Sum(each => each.Error) / squares.Sum(each => each.Size)));
    }

    private static (double Error, double Size) Squares(float[] values, float[] reference) =>
        (SSD(values, reference), SSD(new float[reference.Length], reference));
}
