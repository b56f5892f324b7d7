using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>
/// How <see cref="FineTuner"/> runs. What is not set follows from the task's <see cref="Encoders.Cue"/> and the model's family:
/// the readout, the jitter, the mixing, the length of the run and the learning rate. docs/training.md has the rules.
/// </summary>
public sealed record FineTuningOptions : TrainingOptions
{
    /// <summary>The defaults for full fine-tuning.</summary>
    public FineTuningOptions() => (BatchSize, LearningRate, LayerDecay, StatesRate) = (16, 7e-4, 0.9, false);

    /// <summary>The defaults for a linear probe: a frozen encoder, and a higher rate for the head.</summary>
    public static FineTuningOptions LinearProbe { get; } =
        new()
        {
            FreezeEncoder = true,
            LearningRate = 1e-2,
            StatesRate = false,
            ChannelDropout = 0,
            BackgroundMixing = 0,
        };

    /// <summary>The defaults for segmentation: a frozen encoder, as in the paper. If it is unfrozen, its layers learn far more slowly than the head.</summary>
    public static FineTuningOptions Segmentation { get; } = LinearProbe with { LearningRate = 3e-3, LayerDecay = 0.5 };

    /// <summary>Trains the head alone.</summary>
    public bool FreezeEncoder { get; init; }

    /// <summary>
    /// What tells the labels. Null measures it on the training data where labels come from events, and is a rhythm otherwise.
    /// </summary>
    public Cue? Cue { get; init; }

    /// <summary>
    /// Whether a classifier starts from a logistic regression on the encoder's features, and then trains briefly at a low rate.
    /// Null does so if the encoder is frozen, or has features for the cue before any step.
    /// </summary>
    public bool? SolveHead { get; init; }

    /// <summary>
    /// How the head reads the encoder. Null is the model's way for the cue, which works on any montage that the encoder does.
    /// </summary>
    public Readout? Readout { get; init; }

    /// <summary>
    /// The share of the channels that a batch loses at random, keeping at least 8. A fifth of the batches and the last ones keep
    /// all.
    /// Unless it is set, it acts only on a response under a head that is not solved.
    /// </summary>
    public double ChannelDropout
    {
        get;
        init => (field, StatesDropout) = (value, true);
    } = 0.5;

    internal bool StatesDropout { get; private init; }

    /// <summary>
    /// Adds another window, rotated in time, with a random gain of this standard deviation, so that the model cannot learn an
    /// example by its background. Null is 1.2 for a strong response that no rhythm accompanies, and 0 otherwise.
    /// </summary>
    public double? BackgroundMixing { get; init; }

    /// <summary>The share of each class target that is spread over all classes. Null is 0.1.</summary>
    public double? LabelSmoothing { get; init; }

    /// <summary>Whether each class counts equally in the loss, however few its examples. Null is true.</summary>
    public bool? BalanceClasses { get; init; }

    /// <summary>
    /// For HEAR: writes each channel's share of the attention after each epoch to attention.tsv in the output folder.
    /// </summary>
    public bool LogAttention { get; init; }

    internal override void Validate()
    {
        base.Validate();
        Check.Share(ChannelDropout);
        Check.NotNegative(BackgroundMixing);
    }
}
