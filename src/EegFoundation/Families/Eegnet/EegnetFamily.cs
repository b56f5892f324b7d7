using EegFoundation.Encoders.Eegnet;

namespace EegFoundation.Families;

internal static class EegnetFamily
{
    public static ModelFamily Definition { get; } = new(new ModelPreset("eegnet", EegnetOptions.Default));
}
