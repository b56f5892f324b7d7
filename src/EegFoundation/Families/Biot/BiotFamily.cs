using EegFoundation.Encoders.Biot;

namespace EegFoundation.Families;

internal static class BiotFamily
{
    public static ModelFamily Definition { get; } =
        new(new ModelPreset("biot", BiotOptions.Released)) { Release = new BiotRelease() };
}
