using System.Text.Json;
using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation;

/// <summary>Translates between a model and its config.json.</summary>
internal static class ModelConfig
{
    public static CheckpointConfig Describe(EegModel model, bool finished) =>
        new()
        {
            Finished = finished,
            Model = model.Encoder.Options.Family,
            Options = JsonSerializer.SerializeToElement<object>(model.Encoder.Options, Json.Options),
            Recipe = model.Recipe,
            WindowSeconds = model.WindowSeconds,
            Task = model.Task?.Definition,
            Readout = model.Head is ReadoutHead head ? JsonSerializer.SerializeToElement(head.Plan, Json.Options) : null,
            TrainedOn = model.Provenance,
        };

    /// <summary>The model that a configuration describes, with random weights.</summary>
    public static EegModel Build(CheckpointFolder files, CheckpointConfig config, Type? optionsType)
    {
        Check.That(
            optionsType?.IsSubclassOf(typeof(EncoderOptions)) ?? true,
            $"derived from {nameof(EncoderOptions)}",
            optionsType
        );
        optionsType ??= ModelCatalog.OptionsTypeOf(config.Model)
            ?? throw new EegDataException(
                $"{files.ConfigFile} is of the model \"{config.Model}\", which is not built in. Update EegFoundation, or pass its options' type to Load."
            );
        try
        {
            return Assemble(
                config,
                config.Options.Deserialize(optionsType, Json.Options) as EncoderOptions
                    ?? throw new JsonException("The options are null")
            );
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            throw files.Damaged(error);
        }
    }

    /// <summary>The same weights under other options that leave their shapes as they are.</summary>
    public static EegModel Copy(EegModel model, EncoderOptions options)
    {
        var copy = Assemble(Describe(model, model.IsFinished), options);
        Weights.Copy(model.NamedTensors(), copy.NamedTensors(), "The model");
        return copy;
    }

    private static EegModel Assemble(CheckpointConfig config, EncoderOptions options)
    {
        config.Recipe.Validate();
        var task = config.Task is null ? null : new EegTask(config.Task);
        var encoder = options.CreateEncoder();
        var plan = config.Readout?.Deserialize<ReadoutPlan>(Json.Options) ?? new(Readout.Pooled);
        Head CreateOutput(int width) =>
            task!.Segmentation is not null ? new SegmentationHead(width, encoder.Width, task)
            : task.IsRegression ? new RegressionHead(width)
            : new ClassificationHead(width, [.. task.Classes.Select(_ => 1.0)]);
        var head = task is null ? null : plan.CreateHead(encoder, CreateOutput);
        return new(encoder, config.Recipe, config.TrainedOn, config.WindowSeconds, task, head);
    }
}
