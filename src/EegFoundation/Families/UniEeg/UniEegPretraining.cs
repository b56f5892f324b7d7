using EegFoundation.Encoders;
using EegFoundation.Encoders.UniEeg;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Pretraining.UniEeg;

/// <summary>What is hidden together (the paper's Figure 3).</summary>
public enum MaskAxis
{
    /// <summary>Single patches.</summary>
    TimeFrequency,

    /// <summary>All frequencies of a stretch of time.</summary>
    Time,

    /// <summary>All of a band.</summary>
    Frequency,
}

/// <summary>
/// UniEEG's masked autoencoding. Each sound electrode of each window is an example of its own, so a batch mixes all layouts, and
/// the batch size counts electrodes.
/// </summary>
public sealed record UniEegPretraining : PretrainingMethod
{
    /// <summary>The share of the patches, stretches or bands that is hidden. At least one is hidden and one visible.</summary>
    public double MaskRatio { get; init; } = 0.75;

    /// <summary>What is hidden together.</summary>
    public MaskAxis MaskAxis { get; init; }

    /// <summary>Each example is a random stretch of its window, from this share of its length to all of it.</summary>
    public double ShortestCrop { get; init; } = 0.5;

    /// <summary>A torch or safetensors file of an image MAE of the encoder's size to start from, as the paper does; null starts at random.</summary>
    public string? ImageCheckpoint { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        var model = Validate(encoder);
        if (ImageCheckpoint is not null)
            ImageMae.Load(ImageCheckpoint, model);
        return [new(new UniEegObjective(model, this))];
    }

    /// <summary>Hides part of each channel's image as pretraining does, and rebuilds it.</summary>
    /// <param name="encoder">A pretrained UniEEG, which still has its decoder.</param>
    /// <param name="window">Of the encoder's recipe.</param>
    /// <param name="seed">Decides the masks.</param>
    /// <returns>One for each sound channel.</returns>
    public IReadOnlyList<ImageReconstruction> Reconstruct(EegEncoder encoder, Window window, int seed = 0)
    {
        var model = Validate(encoder);
        double rate = window.Recording.Recipe.SamplingRateHz;
        Check.That(
            rate == model.Options.Recipe.SamplingRateHz,
            $"that of the recipe {model.Options.Recipe}",
            rate,
            $"The sampling rate of {window.Recording.Source}"
        );
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        int[] channels = [.. Enumerable.Range(0, window.Recording.Montage.Count).Where(window.IsSound)];
        float[][] samples = window.Read();
        var signals = tensor(
            channels.SelectMany(channel => samples[channel]).ToArray(),
            [channels.Length, window.SampleCount]
        ).SendTo(model.parameters().First().device);

        var patches = model.Images.ToPatches(model.Images.Of(signals));
        var (visible, hidden) = DrawMasks(model, [.. channels.Select(channel => Seeds.Mix(seed, channel))], signals.device);
        var predicted = model.PredictHidden(patches, visible, hidden);
        float[][][] Images(Tensor atHidden) =>
            [.. model.Images.FromPatches(patches.With(hidden, atHidden)).unbind(0).Select(image => image.ToRows())];
        var actual = patches.At(hidden);
        var (original, masked, rebuilt) = (
            Images(actual),
            Images(actual.Times(double.NaN)),
            Images(model.Decoder.Pca?.Restore(predicted) ?? predicted)
        );
        return
        [
            .. channels.Select(
                (channel, i) =>
                    new ImageReconstruction(
                        window.Recording.Montage[channel].Name,
                        model.Images.Wavelets.FrequenciesHz,
                        original[i],
                        masked[i],
                        rebuilt[i]
                    )
            ),
        ];
    }

    internal override IReadOnlyList<Window> ExamplesOf(IReadOnlyList<Window> windows) =>
        [
            .. from window in windows
            from channel in Enumerable.Range(0, window.Recording.Montage.Count)
            where window.IsSound(channel)
            select window with
            {
                OnlyChannel = channel,
            },
        ];

    /// <summary>The places of each example's visible and hidden patches.</summary>
    internal (Tensor Visible, Tensor Hidden) DrawMasks(UniEegEncoder encoder, IReadOnlyList<int> seeds, Device device)
    {
        using var scope = NewDisposeScope();
        var (bands, steps) = ((UniEegOptions)encoder.Options).Grid;
        var (rows, columns) = Units(encoder);
        var hide = TokenMasks
            .Uniform(seeds, rows * columns, Math.Min(MaskRatio, 1 - 1.0 / (rows * columns)))
            .view(-1, rows, columns)
            .expand(-1, bands, steps)
            .flatten(1);
        return scope.MoveToOuter(TokenMasks.Places(hide.logical_not(), device), TokenMasks.Places(hide, device));
    }

    private (int Rows, int Columns) Units(UniEegEncoder encoder)
    {
        var (bands, steps) = ((UniEegOptions)encoder.Options).Grid;
        return (MaskAxis == MaskAxis.Time ? 1 : bands, MaskAxis == MaskAxis.Frequency ? 1 : steps);
    }

    private UniEegEncoder Validate(EegEncoder encoder)
    {
        Check.That(encoder is UniEegEncoder, "a UniEEG encoder", encoder.Options.Family, nameof(encoder));
        var model = (UniEegEncoder)encoder;
        _ = model.Decoder;
        Check.That(MaskRatio is > 0 and < 1, "between 0 and 1", MaskRatio);
        Check.That(ShortestCrop is > 0 and <= 1, "above 0 and at most 1", ShortestCrop);
        Check.That(Units(model) is not (1, 1), "an axis with at least 2 patches; make the patches smaller", MaskAxis);
        return model;
    }
}
