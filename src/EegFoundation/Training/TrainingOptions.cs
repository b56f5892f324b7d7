using System.Text.Json.Serialization;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Training;

/// <summary>How the <see cref="Trainer"/> runs.</summary>
public record TrainingOptions
{
    internal const int DefaultEpochs = 15;
    internal const int FewestDefaultSteps = 800;

    /// <summary>The optimiser steps of all stages together. Without this or <see cref="Epochs"/>, a run has 15 epochs but at least 800 steps.</summary>
    public int? Steps { get; init; }

    /// <summary>The passes over the data of all stages together.</summary>
    public int? Epochs { get; init; }

    /// <summary>The most windows in a batch, over all ranks.</summary>
    public int BatchSize { get; init; } = 32;

    /// <summary>The most tokens in a batch, over all ranks, which bounds memory on dense montages.</summary>
    public int MaxTokens { get; init; } = 8192;

    /// <summary>The batches whose gradients are summed for one step.</summary>
    public int Accumulation { get; init; } = 1;

    /// <summary>
    /// Computes each batch in so many pieces, one after the other, which needs less memory. The result is that of as many times
    /// more ranks. Unlike the batch's size, it may change when a run is resumed.
    /// </summary>
    public int Pieces { get; init; } = 1;

    /// <summary>Moves each window by up to this much either way, anew in each epoch. Null is 0, except where a derived record says otherwise.</summary>
    public double? JitterSeconds { get; init; }

    /// <summary>The peak learning rate.</summary>
    public double LearningRate
    {
        get;
        init => (field, StatesRate) = (value, true);
    } = 5e-4;

    /// <summary>False while the rate is a general default, which a family's own may replace.</summary>
    internal bool StatesRate { get; init; }

    /// <summary>The share of a stage's steps over which the rate rises from zero.</summary>
    public double WarmupShare { get; init; } = 0.1;

    /// <summary>The rate at the end of the cosine, as a share of the peak.</summary>
    public double FinalRateShare { get; init; } = 0.02;

    /// <summary>A parameter's rate is multiplied by this for each layer above it.</summary>
    public double LayerDecay { get; init; } = 1;

    /// <summary>AdamW's decay of weight matrices. Biases, norms, tokens and position tables have none.</summary>
    public double WeightDecay { get; init; } = 0.05;

    /// <summary>AdamW's memory of the gradient.</summary>
    public double Beta1 { get; init; } = 0.9;

    /// <summary>AdamW's memory of the squared gradient.</summary>
    public double Beta2 { get; init; } = 0.98;

    /// <summary>The largest norm of the whole gradient, or null not to clip.</summary>
    public double? ClipNorm { get; init; } = 3;

    /// <summary>Ends a stage that has validation after this many epochs without a better score; null runs it to its end.</summary>
    public int? Patience { get; init; }

    /// <summary>A step whose loss or gradient is not finite is skipped; this many in a row end the run with an error.</summary>
    public int MaxSkippedSteps { get; init; } = 20;

    /// <summary>Decides new weights, data order, masks and dropout.</summary>
    public int Seed { get; init; }

    /// <summary>Where to train.</summary>
    public DeviceChoice Device { get; init; }

    /// <summary>The type to compute in.</summary>
    public Precision Precision { get; init; }

    /// <summary>Where the checkpoint, the training state and metrics.jsonl go; null writes nothing.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>Saves after every so many steps. The state is also saved on cancellation.</summary>
    public int? CheckpointEvery { get; init; }

    /// <summary>Goes on from the state in <see cref="OutputFolder"/>, if there is one. Options and data must be the same.</summary>
    public bool Resume { get; init; }

    /// <summary>Allows a run in <see cref="OutputFolder"/> to be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>The processes that train together, each on its share of every batch. Only rank 0 writes, and all get the model.</summary>
    [JsonIgnore]
    public ProcessGroup Ranks { get; init; } = ProcessGroup.Alone;

    internal Backend SelectBackend(Precision precision) => Backend.ForRank(Device, precision, Ranks.Count > 1 ? Ranks.LocalRank : null);

    internal virtual void Validate()
    {
        Check.Positive(Steps);
        Check.Positive(Epochs);
        Check.That(Steps is null || Epochs is null, "left out when Steps is set", Epochs);
        Check.Positive(Accumulation);
        Check.That(Pieces >= 1 && Pieces <= Math.Max(1, BatchSize), "from 1 to the batch size", Pieces);
        Check.Positive(LearningRate);
        Check.Share(WarmupShare);
        Check.That(FinalRateShare is >= 0 and <= 1, "from 0 to 1", FinalRateShare);
        Check.That(LayerDecay is > 0 and <= 1, "above 0 and at most 1", LayerDecay);
        Check.NotNegative(WeightDecay);
        Check.Share(Beta1);
        Check.Share(Beta2);
        Check.Positive(ClipNorm);
        Check.Positive(Patience);
        Check.Positive(MaxSkippedSteps);
        Check.Positive(CheckpointEvery);
        Check.That(OutputFolder is not null || CheckpointEvery is null, "set in order to save", OutputFolder);
        Check.Resuming(OutputFolder, Resume, Overwrite);
    }
}
