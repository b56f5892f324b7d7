using EegFoundation.Encoders.Bendr;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Bendr;

/// <summary>The terms of <see cref="BendrPretraining"/>.</summary>
internal sealed class BendrObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly BendrEncoder _encoder;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "clusters")]
    private readonly ClusterLoss? _clusters;

    [ComponentName(Name = "waveform")]
    private readonly WaveformLoss? _waveform;
    private readonly BendrPretraining _method;
    private readonly AlphaShares _shares = new();

    // The windows of the step in progress, which enter the banks only if it is applied.
    private readonly List<(Tensor Vectors, int[] Labels)> _pending = [];

    public BendrObjective(BendrEncoder encoder, BendrPretraining method)
        : base("contrastive")
    {
        int width = ((ContextOptions)encoder.Options).Width;
        (_encoder, _method, _maskToken) = (encoder, method, Initial.Normal(1 / Math.Sqrt(width), width));
        _clusters = method.ClusterWeight > 0 ? new(method.Clusters, width, method.BankSlots, method.ClusterTemperature) : null;
        _waveform = method.WaveformWeight > 0 ? new(width, encoder.Latent.Stride, encoder.Options.Recipe.SamplingRateHz) : null;
        RegisterComponents();
    }

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        var latents = _encoder.Latent.call(batch.Eeg);
        var scored = TokenMasks.Spans(batch.WindowSeeds, (int)latents.shape[1], _method.MaskRate, _method.MaskSpan);
        var hidden = Guarded(scored).SendTo(latents.device).unsqueeze(-1);
        var context = _encoder.Contextualise(where(hidden, _maskToken, latents), batch.Eeg.ComputeType);
        var terms = new Dictionary<string, Tensor>
        {
            ["info_nce"] = InfoNce(context, latents, scored, batch.WindowSeeds).Times(_method.InfoNceWeight),
            ["latent_penalty"] = latents.Squared().mean().Times(_method.LatentPenalty),
        };
        if (_waveform?.Of(context, _waveform.WavesOf(batch.Eeg), scored: hidden.logical_not()) is { } mismatch)
            terms["waveform"] = mismatch.Times(_method.WaveformWeight);
        if (_clusters is not null)
        {
            var pooled = latents.mean([1]);
            int[] labels = [.. batch.Windows.Select(window => _method.ClusterOf(window, _shares))];
            terms["cluster"] = _clusters.call(pooled, labels).Times(_method.ClusterWeight);
            _pending.Add((pooled.detach().DetachFromDisposeScope(), labels));
        }

        scope.MoveToOuter(terms.Values);
        return terms;
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountWork(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_encoder, "encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied)
    {
        if (_clusters is null)
            return base.AfterStep(applied);
        using var scope = NewDisposeScope();
        scope.Attach(_pending.Select(batch => batch.Vectors));
        int[] labels = [.. Ranks.Exchange(_pending.SelectMany(batch => batch.Labels).ToArray()).SelectMany(ofRank => ofRank)];
        var vectors = GatherRows(
            cat([empty([0, _maskToken.shape[0]], device: _maskToken.device), .. _pending.Select(batch => batch.Vectors)])
        );
        _pending.Clear();
        if (applied)
            _clusters.Remember(vectors, labels);
        return new Dictionary<string, double> { ["clustered_share"] = labels.DefaultIfEmpty(-1).Average(label => label >= 0 ? 1 : 0) };
    }

    private Tensor Guarded(Tensor spans) =>
        nn.functional.max_pool1d(spans.to_type(ScalarType.Float32), 2 * _method.GuardSteps + 1, 1, _method.GuardSteps)
            .to_type(ScalarType.Bool);

    private Tensor InfoNce(Tensor context, Tensor latents, Tensor scored, IReadOnlyList<int> seeds)
    {
        int steps = (int)latents.shape[1],
            fromBatch = (int)Math.Ceiling(_method.Distractors * _method.BatchDistractorShare);
        var distractors = InfoNceLoss.Distractors(seeds, steps, _method.Distractors);
        if (fromBatch == 0)
            return InfoNceLoss.Compute(context, latents, distractors, scored, _method.Temperature);

        // The batch as one long example, in which some distractors are moved to a window drawn at random.
        long[] windowStarts =
        [
            .. from window in Enumerable.Range(0, seeds.Count)
            let random = Seeds.Random(seeds[window], 2)
            from place in Enumerable.Range(0, steps * _method.Distractors)
            select (long)steps * (place % _method.Distractors < fromBatch ? random.Next(seeds.Count) : window),
        ];
        static Tensor Joined(Tensor values) => values.flatten(0, 1).unsqueeze(0);
        var places = distractors.Plus(tensor(windowStarts, distractors.shape));
        return InfoNceLoss.Compute(Joined(context), Joined(latents), Joined(places), Joined(scored), _method.Temperature);
    }
}
