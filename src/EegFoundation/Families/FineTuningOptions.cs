using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>
/// How <see cref="FineTuner"/> runs. Unless set, the jitter is half a window where a label holds for a whole
/// recording, none for windows of up to a second at events, and 50 ms otherwise.
/// </summary>
public sealed record FineTuningOptions : TrainingOptions
{
    /// <summary>The defaults for full fine-tuning.</summary>
    public FineTuningOptions() => (BatchSize, LearningRate, LayerDecay) = (16, 7e-4, 0.9);

    /// <summary>The defaults for a linear probe: a frozen encoder, and a higher rate for the head.</summary>
    public static FineTuningOptions LinearProbe { get; } =
        new()
        {
            FreezeEncoder = true,
            LearningRate = 1e-2,
            ChannelDropout = 0,
            BackgroundMixing = 0,
        };

    /// <summary>The defaults for segmentation: a frozen encoder, as in the paper. If it is unfrozen, its layers learn far more slowly than the head.</summary>
    public static FineTuningOptions Segmentation { get; } = LinearProbe with { LearningRate = 3e-3, LayerDecay = 0.5 };

    /// <summary>Trains the head alone.</summary>
    public bool FreezeEncoder { get; init; }

    /// <summary>How the head reads the encoder. Null is the model's usual way, which works on any montage that the encoder does.</summary>
    public Readout? Readout { get; init; }

    /// <summary>The share of the channels that each batch loses at random. At least 8 are kept.</summary>
    public double ChannelDropout { get; init; } = 0.5;

    /// <summary>
    /// Adds another window, rotated in time, with a random gain of this standard deviation, so that the model cannot learn an
    /// example by its background. Null is 1.2 where windows of over a second are tied to events and the model sees phase, and 0 otherwise.
    /// </summary>
    public double? BackgroundMixing { get; init; }

    /// <summary>The share of each class target that is spread over all classes. Null is 0.1.</summary>
    public double? LabelSmoothing { get; init; }

    /// <summary>Whether each class counts equally in the loss, however few its examples. Null is true.</summary>
    public bool? BalanceClasses { get; init; }

    internal override void Validate()
    {
        base.Validate();
        Check.Share(ChannelDropout);
        Check.NotNegative(BackgroundMixing);
    }
}
