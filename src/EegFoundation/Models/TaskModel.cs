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
    /// <param name="start">It is left as it is.</param>
    /// <param name="split">The data, whose recipe may differ from the model's in its notch and in being causal.</param>
    /// <param name="readout">Null for the model's usual one.</param>
    /// <param name="seed">Decides the new weights.</param>
    /// <param name="createOutput">From the width of the readout's vector and that of a token to the last part of the head.</param>
    public static EegModel Create(EegModel start, DataSplit split, Readout? readout, int seed, Func<int, int, Head> createOutput)
    {
        Example[] seen = [.. split.Training, .. split.Validation ?? Enumerable.Empty<Example>()];
        Window[] windows = [.. seen.Select(example => example.Window)];
        var (task, prepared) = (split.Training.Task, windows[0].Recording.Recipe);
        var kind = readout ?? (task.Segmentation is null ? start.Encoder.Options.DefaultReadout : Readout.ChannelMean);
        var recipe = start.Recipe with { NotchHz = prepared.NotchHz, Causal = prepared.Causal };

        // Nothing leaves this scope unless the model is built.
        using var scope = NewDisposeScope();
        manual_seed(seed).Dispose();
        var encoder = start
            .Encoder.Options.ForLayouts(split.Training.Select(example => example.Window.Recording.Montage).Distinct())
            .ForTask(kind)
            .CreateEncoder();
        Weights.CopyShared(start.Encoder, encoder);
        encoder.eval();
        ModelFit.Require(encoder, recipe, windows);
        var plan = ReadoutPlan.For(kind, encoder, windows);

        // Seeded again, so that the head does not depend on how many weights the encoder drew.
        manual_seed(seed).Dispose();
        var head = plan.CreateHead(encoder.Width, width => createOutput(width, encoder.Width));
        return new(encoder, recipe, Extend(start.Provenance, seen), task.WindowSeconds, task, head);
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
