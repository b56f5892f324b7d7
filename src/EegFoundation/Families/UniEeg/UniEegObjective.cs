using EegFoundation.Encoders.UniEeg;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.UniEeg;

/// <summary>The mean squared error on the hidden patches of randomly cropped images.</summary>
internal sealed class UniEegObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly UniEegEncoder _encoder;
    private readonly UniEegPretraining _method;

    public UniEegObjective(UniEegEncoder encoder, UniEegPretraining method)
        : base("masked")
    {
        (_encoder, _method) = (encoder, method);
        RegisterComponents();
    }

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        var signals = batch.Eeg.SoundSamples().flatten(0, 1);
        int[] seeds =
        [
            .. batch.WindowSeeds.SelectMany(seed => batch.Eeg.Montage.Select((_, channel) => Seeds.Mix(seed, channel))),
        ];
        var crops = tensor(
            seeds.SelectMany(seed => Crop(seed, signals.shape[1])).ToArray(),
            [seeds.Length, 2]
        ).SendTo(signals.device);
        var patches = _encoder.Images.ToPatches(_encoder.Images.Of(signals, crops));
        var (visible, hidden) = _method.DrawMasks(_encoder, seeds, signals.device);

        var pca = _encoder.Decoder.Pca;
        pca?.FitOnce(patches);
        var targets = pca?.Project(patches.At(hidden)) ?? patches.At(hidden);
        var errors = _encoder
            .PredictHidden(patches.to_type(batch.Eeg.ComputeType), visible, hidden)
            .Minus(targets)
            .Squared()
            .mean([1, 2]);
        return new Dictionary<string, Tensor>
        {
            ["reconstruction"] = errors.MeanWhere(batch.Eeg.Mask?.flatten(), [0]).MoveToOuterDisposeScope(),
        };
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountTokens(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_encoder, "encoder", parameterName);

    private float[] Crop(int seed, long samples)
    {
        var random = Seeds.Random(seed, 1);
        double length = samples * double.Lerp(_method.ShortestCrop, 1, random.NextDouble());
        return [(float)((samples - length) * random.NextDouble()), (float)length];
    }
}
