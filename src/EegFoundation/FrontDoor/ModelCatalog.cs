using EegFoundation.Encoders;
using EegFoundation.Families;
using EegFoundation.Pretraining;

namespace EegFoundation;

/// <summary>The built-in models by name.</summary>
public static class ModelCatalog
{
    private static readonly ModelFamily[] Families =
    [
        HearFamily.Definition,
        EegXFamily.Definition,
        BendrFamily.Definition,
        UniEegFamily.Definition,
        EegptFamily.Definition,
        LabramFamily.Definition,
        BiotFamily.Definition,
        CbramodFamily.Definition,
        EegnetFamily.Definition,
        FoundationFamily.Definition,
    ];

    private static readonly ModelPreset[] Presets = [.. Families.SelectMany(family => family.Presets)];

    /// <summary>The names of the presets.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Presets.Select(preset => preset.Name)];

    internal static IReadOnlyList<Release> Releases { get; } = [.. Families.Select(family => family.Release).OfType<Release>()];

    /// <summary>The architecture of a preset.</summary>
    public static EncoderOptions Preset(string name) => Find(name).Options;

    /// <summary>How a preset is pretrained: its method, if it has one, and the window, batch and rate that suit it.</summary>
    public static PretrainingOptions PretrainingOptionsOf(string name) => Find(name).Pretraining;

    /// <summary>The way that a built-in model's family is pretrained: that of its first preset.</summary>
    public static PretrainingMethod PretrainingOf(EncoderOptions model) =>
        DefaultPretrainingOf(model).Method
        ?? throw new ArgumentException(
            $"The model \"{model.Family}\" has no pretraining of its own. Import released weights, fine-tune it from scratch, or set the options' Method."
        );

    internal static PretrainingOptions DefaultPretrainingOf(EncoderOptions model)
    {
        var usual = Nearest(model)?.Pretraining ?? new();
        return model.HighestStableRate is { } highest && highest < usual.LearningRate
            ? usual with { LearningRate = highest }
            : usual;
    }

    internal static Type? OptionsTypeOf(string family) => FirstOf(family)?.Options.GetType();

    internal static ModelPreset[] PresetsOf(string family) => [.. Presets.Where(preset => preset.Options.Family == family)];

    private static ModelPreset? Nearest(EncoderOptions model) =>
        Presets.FirstOrDefault(preset => preset.Options == model) ?? FirstOf(model.Family);

    private static ModelPreset? FirstOf(string family) => PresetsOf(family).FirstOrDefault();

    private static ModelPreset Find(string name) =>
        Presets.FirstOrDefault(preset => preset.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new ArgumentException($"There is no model \"{name}\". Use one of: {string.Join(", ", Names)}.");
}
