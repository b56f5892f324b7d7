using EegFoundation.Encoders.Labram;

namespace EegFoundation.Families;

internal static class LabramFamily
{
    public static ModelFamily Definition { get; } =
        new(new ModelPreset("labram", LabramOptions.Base)) { Release = new LabramRelease() };
}
