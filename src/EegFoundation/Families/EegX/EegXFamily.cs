using EegFoundation.Encoders.EegX;
using EegFoundation.Pretraining.EegX;

namespace EegFoundation.Families;

internal static class EegXFamily
{
    private static readonly PretrainingOptions Pretraining = new() { Method = new EegXPretraining(), MaxTokens = 5120 };

    public static ModelFamily Definition { get; } =
        new(new ModelPreset("eeg-x", EegXOptions.Default) { Pretraining = Pretraining });
}
