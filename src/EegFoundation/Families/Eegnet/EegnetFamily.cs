using EegFoundation.Encoders.Eegnet;

namespace EegFoundation.Families;

internal static class EegnetFamily
{
    public static ModelFamily Definition { get; } =
        new(new("eegnet", EegnetOptions.WithRhythms), new("eegnet-paper", EegnetOptions.Default));
}
