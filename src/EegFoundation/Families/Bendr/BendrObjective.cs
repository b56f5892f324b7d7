using EegFoundation.Encoders.Bendr;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Bendr;

/// <summary>The three terms of <see cref="BendrPretraining"/>.</summary>
internal sealed class BendrObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly BendrEncoder _encoder;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "clusters")]
    private readonly ClusterLoss? _clusters;
    private readonly BendrPretraining _method;

    // The windows of the step in progress, which enter the banks only if it is applied.
    private readonly List<(Tensor Vectors, int[] Labels)> _pending = [];

    public BendrObjective(BendrEncoder encoder, BendrPretraining method)
        : base("contrastive")
    {
        (_encoder, _method, _maskToken) = (encoder, method, Initial.Normal(1 / Math.Sqrt(encoder.Width), encoder.Width));
        _clusters =
            method.ClusterWeight > 0 ? new(method.Clusters, encoder.Width, method.BankSlots, method.ClusterTemperature) : null;
        RegisterComponents();
    }

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        var latents = _encoder.Latent.call(batch.Eeg);
        int steps = (int)latents.shape[1];
        var hidden = TokenMasks.Spans(batch.WindowSeeds, steps, _method.MaskRate, _method.MaskSpan).SendTo(latents.device);
        var context = _encoder.Contextualise(where(hidden.unsqueeze(-1), _maskToken, latents), batch.Eeg.ComputeType);
        var distractors = InfoNceLoss.Distractors(batch.WindowSeeds, steps, _method.Distractors);
        var terms = new Dictionary<string, Tensor>
        {
            ["info_nce"] = InfoNceLoss
                .Compute(context, latents, distractors, hidden, _method.Temperature)
                .Times(_method.InfoNceWeight),
            ["latent_penalty"] = latents.Squared().mean().Times(_method.LatentPenalty),
        };
        if (_clusters is not null)
        {
            var pooled = latents.mean([1]);
            int[] labels = [.. batch.Windows.Select(_method.ClusterOf)];
            terms["cluster"] = _clusters.call(pooled, labels).Times(_method.ClusterWeight);
            _pending.Add((pooled.detach().DetachFromDisposeScope(), labels));
        }

        scope.MoveToOuter(terms.Values);
        return terms;
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountWork(channels, samples);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied)
    {
        if (_clusters is null)
            return base.AfterStep(applied);
        using var scope = NewDisposeScope();
        scope.Attach(_pending.Select(batch => batch.Vectors));
        int[] labels = [.. Ranks.Exchange(_pending.SelectMany(batch => batch.Labels).ToArray()).SelectMany(ofRank => ofRank)];
        var vectors = GatherRows(cat([empty([0, _encoder.Width], device: _maskToken.device), .. _pending.Select(batch => batch.Vectors)]));
        _pending.Clear();
        if (applied)
            _clusters.Remember(vectors, labels);
        return new Dictionary<string, double> { ["clustered_share"] = labels.DefaultIfEmpty(-1).Average(label => label >= 0 ? 1 : 0) };
    }
}
