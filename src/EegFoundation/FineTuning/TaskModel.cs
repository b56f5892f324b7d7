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
    /// <param name="split">The data, whose recipe may be causal where the model's is not.</param>
    /// <param name="readout">Null for the model's usual one.</param>
    /// <param name="seed">Decides the new weights.</param>
    /// <param name="createOutput">From the width of the readout's vector and that of a token to the last part of the head.</param>
    /// <param name="architecture">A part of the start's; null for all of it.</param>
    public static EegModel Create(
        EegModel start,
        DataSplit split,
        Readout? readout,
        int seed,
        Func<int, int, Head> createOutput,
        EncoderOptions? architecture = null
    )
    {
        Example[] seen = [.. split.Training, .. split.Validation ?? Enumerable.Empty<Example>()];
        Window[] windows = [.. seen.Select(example => example.Window)];
        var (task, prepared) = (split.Training.Task, windows[0].Recording.Recipe);
        var kind = readout ?? start.Encoder.Options.DefaultReadout;
        Check.That(
            !start.Encoder.Options.ReadsCleanedSignal || (task.Segmentation is null && !prepared.Causal),
            "off for segmentation and for a causal recipe, since cleaning needs the whole recording",
            true,
            "The cleaned input"
        );

        // The notch in a family's own recipe is the mains frequency of its authors' country.
        bool notchIsLocal = start.Encoder.Options.Recipe.NotchHz is not null;
        var recipe = start.Recipe with { NotchHz = (notchIsLocal ? prepared : start.Recipe).NotchHz, Causal = prepared.Causal };

        // Nothing leaves this scope unless the model is built.
        using var scope = NewDisposeScope();
        manual_seed(seed).Dispose();
        var encoder = (architecture ?? start.Encoder.Options)
            .ForLayouts(split.Training.Select(example => example.Window.Recording.Montage).Distinct())
            .ForTask(kind)
            .CreateEncoder();
        Weights.CopyShared(start.Encoder, encoder);
        encoder.eval();
        ModelFit.Require(encoder, recipe, windows);
        var plan = ReadoutPlan.For(kind, encoder, windows);

        // Seeded again, so that the head does not depend on how many weights the encoder drew.
        manual_seed(seed).Dispose();
        var head = plan.CreateHead(encoder, width => createOutput(width, encoder.Width));
        var provenance = start.Provenance.WithMontagesOf(seen.Select(example => example.Window.Recording)).TunedOn(task, seen);
        return new(encoder, recipe, provenance, task.WindowSeconds, task, head);
    }
}
