using EegFoundation.Encoders.Foundation;
using EegFoundation.Pretraining.Foundation;

namespace EegFoundation.Families;

internal static class FoundationFamily
{
    public static ModelFamily Definition { get; } =
        new(
            new ModelPreset("foundation-small", FoundationOptions.Small)
            {
                Pretraining = new()
                {
                    Method = new FoundationPretraining(),
                    BatchSize = 64,
                    MaxTokens = 1 << 15,
                    LearningRate = 3e-3,
                },
            }
        );
}
