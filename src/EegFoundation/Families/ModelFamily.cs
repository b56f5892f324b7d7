using EegFoundation.Encoders;

namespace EegFoundation.Families;

/// <summary>What the catalogue knows of a family. Options that are no preset's are trained as the first preset is.</summary>
internal sealed record ModelFamily(params IReadOnlyList<ModelPreset> Presets)
{
    /// <summary>The importer of its authors' weights, if they released any.</summary>
    public Release? Release { get; init; }
}

/// <summary>An architecture that has a name, with the training that suits it.</summary>
internal sealed record ModelPreset(string Name, EncoderOptions Options)
{
    public PretrainingOptions Pretraining { get; init; } = new();
}
