using EegFoundation.Encoders.Hear;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Hear;

namespace EegFoundation.Families;

internal static class HearFamily
{
    private static readonly PretrainingOptions Paper = new() { Method = new HearPretraining() };
    private static readonly PretrainingOptions Ours = new()
    {
        Method = new HearPretraining
        {
            CentreCodes = true,
            TokenizerLayers = 2,
            DecoderLayers = 2,
            TokenizerShare = 0.2,
            WaveformWeight = WaveformLoss.UsualWeight,
        },
        MaxTokens = 1280,
    };

    public static ModelFamily Definition { get; } =
        new(
            new("hear-tiny", HearOptions.Tiny) { Pretraining = Ours with { LearningRate = 2e-3 } },
            new("hear-base", HearOptions.Base) { Pretraining = Ours },
            new("hear-tiny-paper", HearOptions.TinyPaper) { Pretraining = Paper },
            new("hear-base-paper", HearOptions.BasePaper) { Pretraining = Paper }
        );
}
