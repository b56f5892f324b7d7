using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>Trains a head, and the encoder too unless it is frozen, on one or several targets for each window.</summary>
internal sealed class SupervisedObjective : Objective
{
    private const string EncoderKey = "encoder";

    [ComponentName(Name = EncoderKey)]
    private readonly EegEncoder _encoder;

    [ComponentName(Name = "head")]
    private readonly Head _head;
    private readonly Func<TrainingBatch, float[][]> _targets;
    private readonly bool _frozen;
    private readonly Augmentation _augmentation;

    public SupervisedObjective(
        EegEncoder encoder,
        Head head,
        Func<TrainingBatch, float[][]> targets,
        bool frozen,
        Augmentation augmentation
    )
        : base(frozen ? "probe" : "finetune")
    {
        (_encoder, _head, _targets, _frozen, _augmentation) = (encoder, head, targets, frozen, augmentation);
        RegisterComponents();
    }

    /// <summary>Whether the encoder's batch norms stay as they are, because the head was solved on what they give.</summary>
    public bool KeepsStatistics { get; init; }

    public override IEnumerable<(string Name, Parameter Parameter)> TrainedParameters =>
        base.TrainedParameters.Where(p => !_frozen || !IsEncoders(p.Name));

    internal override bool NeedsPreviousWindow => _augmentation.BackgroundMixing > 0;

    public override void train(bool train = true)
    {
        base.train(train);
        if (_frozen)
            _encoder.eval();
        foreach (var norm in KeepsStatistics ? _encoder.modules().OfType<RunningNorm>() : [])
            norm.eval();
    }

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        EncoderOutput encoded;
        var augmentation = _augmentation.At(batch.Progress, batch.Seed);
        using (set_grad_enabled(!_frozen))
            encoded = _encoder.call(augmentation.Apply(batch.Eeg, new Random(batch.Seed), batch.Previous));
        var targets = tensor(_targets(batch).SelectMany(row => row).ToArray()).SendTo(encoded.Pooled.device);
        return new Dictionary<string, Tensor> { ["task"] = _head.Loss(_head.call(encoded), targets).MoveToOuterDisposeScope() };
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountWork(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_encoder, EncoderKey, parameterName);

    private static bool IsEncoders(string parameterName) => parameterName.StartsWith(EncoderKey + '.', StringComparison.Ordinal);
}
