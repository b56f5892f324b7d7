using EegFoundation.Encoders.Hear;
using EegFoundation.Pretraining.Hear;

namespace EegFoundation.Families;

internal static class HearFamily
{
    private static readonly PretrainingOptions Pretraining = new() { Method = new HearPretraining() };

    public static ModelFamily Definition { get; } =
        new(
            new("hear-tiny", HearOptions.Tiny) { Pretraining = Pretraining },
            new("hear-base", HearOptions.Base) { Pretraining = Pretraining },
            new("hear-tiny-paper", HearOptions.TinyPaper) { Pretraining = Pretraining },
            new("hear-base-paper", HearOptions.BasePaper) { Pretraining = Pretraining }
        );
}
