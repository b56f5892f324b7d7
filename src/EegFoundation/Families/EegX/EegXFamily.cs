using EegFoundation.Encoders.EegX;
using EegFoundation.Pretraining.EegX;

namespace EegFoundation.Families;

internal static class EegXFamily
{
    private static readonly PretrainingOptions Paper = new() { Method = new EegXPretraining(), MaxTokens = 5120 };
    private static readonly PretrainingOptions Ours =
        Paper with { Method = new EegXPretraining { DiscountCovarianceFloor = true } };

    public static ModelFamily Definition { get; } =
        new(
            new("eeg-x", EegXOptions.Default) { Pretraining = Ours },
            new("eeg-x-paper", EegXOptions.Paper) { Pretraining = Paper }
        );
}
