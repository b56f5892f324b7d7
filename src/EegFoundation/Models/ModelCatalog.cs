using EegFoundation.Encoders;
using EegFoundation.Encoders.Hear;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Hear;

namespace EegFoundation;

/// <summary>The built-in models by name.</summary>
public static class ModelCatalog
{
    private static readonly (string Name, EncoderOptions Options, PretrainingMethod Pretraining)[] Entries =
    [
        ("hear-tiny", HearOptions.Tiny, new HearPretraining()),
        ("hear-base", HearOptions.Base, new HearPretraining()),
    ];

    /// <summary>The names of the presets.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Entries.Select(entry => entry.Name)];

    /// <summary>The architecture of a preset.</summary>
    public static EncoderOptions Preset(string name) =>
        Entries.FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Options
        ?? throw new ArgumentException($"There is no model \"{name}\". Use one of: {string.Join(", ", Names)}.");

    /// <summary>The way that a built-in model's paper pretrains it.</summary>
    public static PretrainingMethod PretrainingOf(EncoderOptions model) =>
        Entries.FirstOrDefault(entry => entry.Options.Family == model.Family).Pretraining
        ?? throw new ArgumentException($"The model \"{model.Family}\" has no pretraining of its own. Set the options' Method.");

    internal static Type? OptionsTypeOf(string family) =>
        Entries.FirstOrDefault(entry => entry.Options.Family == family).Options?.GetType();
}
