using EegFoundation.Encoders.UniEeg;
using EegFoundation.Pretraining.UniEeg;

namespace EegFoundation.Families;

internal static class UniEegFamily
{
    private static readonly PretrainingOptions Pretraining = new()
    {
        Method = new UniEegPretraining(),
        BatchSize = 256,
        MaxTokens = 8192,
    };

    public static ModelFamily Definition { get; } =
        new(
            new("unieeg", UniEegOptions.Small) { Pretraining = Pretraining },
            new("unieeg-paper", UniEegOptions.Paper) { Pretraining = Pretraining with { LearningRate = 1e-4 } }
        );
}
