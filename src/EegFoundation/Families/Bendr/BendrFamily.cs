using EegFoundation.Encoders.Bendr;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Bendr;

namespace EegFoundation.Families;

internal static class BendrFamily
{
    // A small model cannot bridge the paper's spans of a second: its InfoNCE then stays at chance.
    private static readonly BendrPretraining Brief = new()
    {
        MaskSpan = 2,
        MaskRate = 0.1,
        BatchDistractorShare = 0.5,
        WaveformWeight = WaveformLoss.UsualWeight,
    };
    private static readonly PretrainingOptions Plain = new()
    {
        Method = Brief with { ClusterWeight = 0 },
        WindowSeconds = 2,
        BatchSize = 16,
        MaxTokens = 1280,
        LearningRate = 3e-3,
    };
    private static readonly PretrainingOptions WithClusters =
        Plain with { Method = Brief with { ClusterAssignment = ClusterAssignment.ByRhythm } };
    private static readonly PretrainingOptions Paper = new()
    {
        Method = new BendrPretraining { BatchDistractorShare = 1 },
        WindowSeconds = 10,
        BatchSize = 64,
        MaxTokens = 1 << 16,
        LearningRate = 2e-5,
        WarmupShare = 0.05,
        WeightDecay = 0.01,
    };

    public static ModelFamily Definition { get; } =
        new(
            new("bendr", BendrOptions.Small) { Pretraining = Plain },
            new("bendr-cluster", BendrOptions.Small) { Pretraining = WithClusters },
            new("bendr-paper", BendrOptions.Paper) { Pretraining = Paper },
            new("bendr-gnn", BendrGnnOptions.Small) { Pretraining = Plain },
            new("bendr-gnn-cluster", BendrGnnOptions.Small) { Pretraining = WithClusters },
            new("bendr-gnn-paper", BendrGnnOptions.Paper) { Pretraining = Paper }
        )
        {
            Release = new BendrRelease(),
        };
}
