using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>Builds the model that is trained for a task: a copy of an encoder, fitted to the data's layouts, under a new head.</summary>
internal static class TaskModel
{
    public static EegModel Create(EegModel start, DataSplit split, Readout? readout, int seed, Func<int, Head> createOutput)
    {
        Example[] seen = [.. split.Training, .. split.Validation ?? Enumerable.Empty<Example>()];
        Window[] windows = [.. seen.Select(example => example.Window)];
        var kind = readout ?? start.Encoder.Options.DefaultReadout;
        var plan = ReadoutPlan.For(kind, start.Encoder, windows);

        using var scope = NewDisposeScope();
        manual_seed(seed).Dispose();
        var encoder = start
            .Encoder.Options.ForLayouts(split.Training.Select(example => example.Window.Recording.Montage).Distinct())
            .ForTask(kind)
            .CreateEncoder();
        Weights.CopyShared(start.Encoder, encoder);

        // Seeded again, so that the head does not depend on how many weights the encoder drew.
        manual_seed(seed).Dispose();
        var head = plan.CreateHead(encoder.Width, createOutput);
        var task = split.Training.Task;
        var model = new EegModel(encoder, start.Recipe, Extend(start.Provenance, seen), task.WindowSeconds, task, head);
        try
        {
            model.RequireFit(windows);
            return model;
        }
        catch
        {
            model.Dispose();
            throw;
        }
    }

    /// <summary>The weight of each class's examples with which all classes count alike.</summary>
    /// <exception cref="EegDataException">A class has no example.</exception>
    public static double[] BalancingWeights(ExampleSet examples)
    {
        var classes = examples.Task.Classes;
        int[] counts = [.. classes.Select((_, index) => examples.Count(example => example.Target == index))];
        return classes.Where((_, index) => counts[index] == 0).ToArray() is [_, ..] absent
            ? throw new EegDataException(
                $"The training data have no example of the class {Wording.Some(absent)}. Add some, or leave the class out."
            )
            : [.. counts.Select(count => counts.Average() / count)];
    }

    private static Provenance Extend(Provenance before, Example[] seen) =>
        before.WithMontagesOf(seen.Select(e => e.Window.Recording)) with
        {
            FineTuningSubjects = [.. before.FineTuningSubjects.Union(seen.Select(example => example.Subject))],
            FineTuningRecordings =
            [
                .. before.FineTuningRecordings.Union(seen.Select(example => example.Window.Recording.Identity)),
            ],
        };
}
