using EegFoundation.Encoders.Foundation;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Foundation;

/// <summary>
/// The losses of <see cref="FoundationPretraining"/>. The rhythms learn from the first, and the peak detector from the second.
/// </summary>
internal sealed class FoundationObjective : Objective
{
    private const int HiddenWidth = 256;
    private const int ProjectedWidth = 128;

    // The detector has few weights, and every window gives it an example at each frequency.
    private const int PlantedWindows = 6;

    [ComponentName(Name = "encoder")]
    private readonly FoundationEncoder _encoder;

    [ComponentName(Name = "projection")]
    private readonly Mlp _projection;
    private readonly FoundationPretraining _method;

    public FoundationObjective(FoundationEncoder encoder, FoundationPretraining method)
        : base("foundation")
    {
        (_encoder, _method) = (encoder, method);
        _projection = new(Dense.Scaled(encoder.Rhythms.Width, HiddenWidth), Dense.Scaled(HiddenWidth, ProjectedWidth));
        RegisterComponents();
    }

    /// <summary>
    /// SimCLR's loss (Chen et al. 2020) over [first views; second views]: each finds its partner among all the others. Those on
    /// its own channels are among them, so an offset that depends on the montage is penalised.
    /// </summary>
    public static Tensor Contrast(Tensor projected, double temperature)
    {
        long count = projected.shape[0];
        var unit = projected.UnitLength();
        var similarities = unit.MatrixTimes(unit.t()).Times(1 / temperature);
        var others = similarities.Plus(eye(count, device: unit.device).Times(-1e9));
        return others.logsumexp(1).mean().Minus(similarities.diagonal(count / 2).mean());
    }

    public static Tensor BinaryCrossEntropy(Tensor logits, Tensor targets) =>
        stack([zeros_like(logits), logits]).logsumexp(0).Minus(logits * targets).mean();

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        var views = new RandomViews(_method).Of(batch);
        var rhythms = cat([.. views.Select(view => _encoder.Rhythms.call(WindowStatistics.Of(view)))]);

        int few = Math.Min(PlantedWindows, batch.Indices.Count);
        var some = new EegBatch(views[0].Samples.narrow(0, 0, few), views[0].Montage, views[0].Mask?.narrow(0, 0, few));
        var (planted, targets) = PlantedSines.AddTo(some, batch.WindowSeeds.Take(few));
        var logits = _encoder.Peaks.Logits(WindowStatistics.Of(planted));
        return new Dictionary<string, Tensor>
        {
            ["contrast"] = Contrast(_projection.call(rhythms), _method.Temperature),
            ["peaks"] = BinaryCrossEntropy(logits, targets),
        };
    }

    public override int CountTokens(int channels, int samples) => channels;

    public override int LayersAbove(string parameterName) =>
        parameterName.Split('.', 2) is ["encoder", var within] ? _encoder.LayersAbove(within) : 0;
}
