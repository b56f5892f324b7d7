using EegFoundation.Encoders;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Objectives;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Pretraining.Bendr;

/// <summary>How the stable segments of all recordings are shared out among the clusters. The paper leaves this open.</summary>
public enum ClusterAssignment
{
    /// <summary>Segment n of every recording is in cluster n modulo their number. It suits recordings that follow one protocol.</summary>
    ByNumber,

    /// <summary>
    /// Each recording counts on from a cluster of its own, drawn from its name. With many clusters, few segments share one.
    /// </summary>
    ByRecording,

    /// <summary>
    /// By alpha's share of the segment's alpha and theta power, in equal steps. Clusters then mean the same in all recordings.
    /// </summary>
    ByRhythm,
}

/// <summary>
/// The loss of the BENDR-GNN paper's equation 1: InfoNCE at hidden spans, the cluster loss between task switches, and a penalty on the
/// latents. The defaults are the paper's.
/// </summary>
public sealed record BendrPretraining : PretrainingMethod
{
    /// <summary>The chance that a latent step starts a hidden span.</summary>
    public double MaskRate { get; init; } = 0.065;

    /// <summary>The steps of a span.</summary>
    public int MaskSpan { get; init; } = 10;

    /// <summary>The other steps that each hidden one is told from.</summary>
    public int Distractors { get; init; } = 20;

    /// <summary>
    /// The share of the distractors that is drawn from the whole batch. The others come from the step's own window.
    /// </summary>
    public double BatchDistractorShare { get; init; }

    /// <summary>
    /// The steps on each side of a span that are hidden but not scored. Neighbouring latents see some of the same samples, and
    /// give a hidden one away.
    /// </summary>
    public int GuardSteps { get; init; }

    /// <summary>Of InfoNCE.</summary>
    public double Temperature { get; init; } = 0.1;

    /// <summary>The weight of InfoNCE.</summary>
    public double InfoNceWeight { get; init; } = 1;

    /// <summary>The weight of the latents' mean square.</summary>
    public double LatentPenalty { get; init; } = 1;

    /// <summary>The weight of the cluster loss. With 0 there are no clusters, and the settings below must stay as they are.</summary>
    public double ClusterWeight { get; init; } = 0.5;

    /// <summary>The clusters, each with a memory bank.</summary>
    public int Clusters { get; init; } = 3;

    /// <summary>Which cluster a stable segment belongs to.</summary>
    public ClusterAssignment ClusterAssignment { get; init; }

    /// <summary>The windows that each bank remembers.</summary>
    public int BankSlots { get; init; } = 1000;

    /// <summary>Of the cluster loss.</summary>
    public double ClusterTemperature { get; init; } = 0.5;

    /// <summary>
    /// The weight of a term that keeps the slow waves in the tokens, and with them the responses to events. It is not in the paper.
    /// </summary>
    public double WaveformWeight { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        Check.That(encoder is BendrEncoder, "a BENDR or BENDR-GNN encoder", encoder.Options.Family, nameof(encoder));
        Check.Positive(((ContextOptions)encoder.Options).Layers, nameof(ContextOptions.Layers));
        Check.Share(MaskRate);
        Check.Positive(MaskSpan);
        Check.Positive(Distractors);
        Check.That(BatchDistractorShare is >= 0 and <= 1, "from 0 to 1", BatchDistractorShare);
        Check.NotNegative(GuardSteps);
        Check.Positive(Temperature);
        Check.NotNegative(InfoNceWeight);
        Check.NotNegative(LatentPenalty);
        Check.NotNegative(ClusterWeight);
        Check.NotNegative(WaveformWeight);
        var usual = new BendrPretraining();
        Check.That(
            ClusterWeight > 0
                || (Clusters, ClusterAssignment, BankSlots, ClusterTemperature)
                    == (usual.Clusters, usual.ClusterAssignment, usual.BankSlots, usual.ClusterTemperature),
            "above 0 for the settings of the clusters to act",
            ClusterWeight
        );
        return [new(new BendrObjective((BendrEncoder)encoder, this))];
    }

    internal override IReadOnlyList<Window> ExamplesOf(IReadOnlyList<Window> windows)
    {
        if (ClusterWeight > 0)
        {
            foreach (var window in windows.DistinctBy(window => window.Recording))
                SegmentsOf(window.Recording);
        }

        return windows;
    }

    /// <summary>The cluster of the stable segment that fills more than half of a window, or −1.</summary>
    internal int ClusterOf(Window window, AlphaShares shares)
    {
        var stable =
            SegmentsOf(window.Recording).FirstOrDefault(each => 2 * each.Range.Within(window.Range).Length > window.SampleCount);
        if (stable is null)
            return -1;
        if (ClusterAssignment == ClusterAssignment.ByRhythm)
            return Math.Min(Clusters - 1, (int)(shares.Of(window.Recording, stable) * Clusters));

        long first =
            ClusterAssignment == ClusterAssignment.ByNumber
                ? 0
                : Seeds.Mix([.. window.Recording.Identity.Select(letter => (long)letter)]);
        return (int)((first + stable.Label) % Clusters);
    }

    private static IReadOnlyList<StableSegment> SegmentsOf(PreparedRecording recording) =>
        recording.StableSegments
        ?? throw new EegDataException(
            $"{recording.Source} has no stable segments to form clusters from. Prepare it with the recipe {Recipe.Bendr.Name}, or pretrain without clusters."
        );
}
