using EegFoundation.Encoders;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Encoders.Biot;
using EegFoundation.Encoders.Cbramod;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Eegpt;
using EegFoundation.Encoders.EegX;
using EegFoundation.Encoders.Hear;
using EegFoundation.Encoders.Labram;
using EegFoundation.Encoders.UniEeg;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Bendr;
using EegFoundation.Pretraining.Eegpt;
using EegFoundation.Pretraining.EegX;
using EegFoundation.Pretraining.Hear;
using EegFoundation.Pretraining.UniEeg;

namespace EegFoundation;

/// <summary>The built-in models by name.</summary>
public static class ModelCatalog
{
    private static readonly PretrainingOptions Hear = new() { Method = new HearPretraining() };
    private static readonly PretrainingOptions EegX = new() { Method = new EegXPretraining(), MaxTokens = 5120 };
    private static readonly PretrainingOptions Bendr = new() { Method = new BendrPretraining { ClusterWeight = 0 } };
    private static readonly PretrainingOptions BendrWithClusters = new() { Method = new BendrPretraining() };
    private static readonly PretrainingOptions BendrPaper = BendrWithClusters with
    {
        WindowSeconds = 10,
        BatchSize = 64,
        MaxTokens = 1 << 16,
        LearningRate = 2e-5,
        WarmupShare = 0.05,
        WeightDecay = 0.01,
    };
    private static readonly PretrainingOptions UniEeg = new()
    {
        Method = new UniEegPretraining(),
        BatchSize = 256,
        MaxTokens = 8192,
    };

    private static readonly (string Name, EncoderOptions Options, PretrainingOptions Pretraining)[] Entries =
    [
        ("hear-tiny", HearOptions.Tiny, Hear),
        ("hear-base", HearOptions.Base, Hear),
        ("eeg-x", EegXOptions.Default, EegX),
        ("bendr", BendrOptions.Small, Bendr),
        ("bendr-cluster", BendrOptions.Small, BendrWithClusters),
        ("bendr-paper", BendrOptions.Paper, BendrPaper),
        ("bendr-gnn", BendrGnnOptions.Small, Bendr),
        ("bendr-gnn-cluster", BendrGnnOptions.Small, BendrWithClusters),
        ("bendr-gnn-paper", BendrGnnOptions.Paper, BendrPaper),
        ("unieeg", UniEegOptions.Small, UniEeg),
        ("unieeg-paper", UniEegOptions.Paper, UniEeg with { LearningRate = 1e-4 }),
        (
            "eegpt",
            EegptOptions.Small,
            new()
            {
                Method = new EegptPretraining(),
                MaxTokens = 8192,
                WindowSeconds = 1,
                LearningRate = 3e-3,
            }
        ),
        (
            "eegpt-paper",
            EegptOptions.Paper,
            new()
            {
                Method = EegptPretraining.Paper,
                BatchSize = 64,
                MaxTokens = 1 << 16,
                LearningRate = 5e-4,
            }
        ),
        ("labram", LabramOptions.Base, new()),
        ("biot", BiotOptions.Released, new()),
        ("cbramod", CbramodOptions.Released, new()),
        ("eegnet", EegnetOptions.Default, new()),
    ];

    /// <summary>The names of the presets.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Entries.Select(entry => entry.Name)];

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

    internal static PretrainingOptions DefaultPretrainingOf(EncoderOptions model) =>
        Entries.FirstOrDefault(entry => entry.Options == model).Pretraining
        ?? Entries.FirstOrDefault(entry => entry.Options.Family == model.Family).Pretraining
        ?? new();

    internal static Type? OptionsTypeOf(string family) =>
        Entries.FirstOrDefault(entry => entry.Options.Family == family).Options?.GetType();

    private static (string Name, EncoderOptions Options, PretrainingOptions Pretraining) Find(string name) =>
        Entries.FirstOrDefault(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is { Name: not null } found
            ? found
            : throw new ArgumentException($"There is no model \"{name}\". Use one of: {string.Join(", ", Names)}.");
}
