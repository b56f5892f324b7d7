using EegFoundation.Encoders.Cbramod;

namespace EegFoundation.Families;

internal static class CbramodFamily
{
    public static ModelFamily Definition { get; } =
        new(new ModelPreset("cbramod", CbramodOptions.Released)) { Release = new CbramodRelease() };
}
