using System.CommandLine;
using EegFoundation.Cleaning;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Cli.Arguments;

/// <summary>What <c>prepare</c> stores beside the signal, and how that is computed.</summary>
internal sealed class TargetFlags
{
    private readonly Option<Cleaner?> _clean = Flags.Choice<Cleaner>(
        "--clean",
        "Also store a cleaned signal. Default: ica for the recipe eeg-x, else none."
    );
    private readonly Option<string> _icLabel = new("--iclabel")
    {
        Description = "Classify components with these ICLabel weights, not by rules.",
        HelpName = "ICLabelNet.pt",
    };
    private readonly Option<string[]> _eog = Flags.Names(
        "--eog",
        "The channels that --clean eog regresses out. Default: every EOG channel."
    );
    private readonly Option<string> _config = Flags.Config(
        "A JSON file with the options of infomax, rules, wavelet or switches."
    );

    private enum Cleaner
    {
        Ica,
        Eog,
        Wavelet,
        None,
    }

    public IEnumerable<Option> Options => [_clean, _icLabel, _eog, _config];

    public Recipe Apply(ParseResult parsed, Recipe recipe) =>
        parsed.GetValue(_clean) == Cleaner.None && recipe.Targets == PretrainingTargets.CleanedSignal
            ? recipe with
            {
                Targets = PretrainingTargets.None,
            }
            : recipe;

    public IcLabel? LoadIcLabel(ParseResult parsed) => parsed.GetValue(_icLabel) is { } path ? IcLabel.Load(path) : null;

    public PrepareOptions PrepareOptions(ParseResult parsed, Recipe recipe, IcLabel? icLabel)
    {
        var cleaner = parsed.GetValue(_clean)
            ?? (recipe.Targets == PretrainingTargets.CleanedSignal ? Cleaner.Ica : Cleaner.None);
        if (icLabel is not null && cleaner != Cleaner.Ica)
            throw new UsageException($"{_icLabel.Name} needs --clean ica or the recipe eeg-x.");
        if (parsed.Has(_eog) && cleaner != Cleaner.Eog)
            throw new UsageException($"{_eog.Name} needs --clean eog.");

        bool switches = recipe.Targets == PretrainingTargets.StableSegments;
        var settings = Settings(
            parsed,
            ("infomax", cleaner == Cleaner.Ica),
            ("rules", cleaner == Cleaner.Ica && icLabel is null),
            ("wavelet", cleaner == Cleaner.Wavelet),
            ("switches", switches)
        );
        T Configured<T>(string section)
            where T : class, new() => settings?.Apply(section, new T()) ?? new();
        return new()
        {
            ArtifactRemover = cleaner switch
            {
                Cleaner.Ica => new IcaCleaner
                {
                    Infomax = Configured<Infomax>("infomax"),
                    Classifier = (IComponentClassifier?)icLabel ?? Configured<RuleBasedClassifier>("rules"),
                },
                Cleaner.Eog => new EogRegression { Channels = parsed.Has(_eog) ? parsed.GetValue(_eog) : null },
                Cleaner.Wavelet => Configured<WaveletDenoiser>("wavelet"),
                _ => null,
            },
            TaskSwitchDetector = switches ? Configured<TaskSwitchDetector>("switches") : null,
        };
    }

    private SettingsFile? Settings(ParseResult parsed, params (string Name, bool Applies)[] sections) =>
        parsed.Settings(
            _config,
            [.. sections.Where(section => section.Applies).Select(section => section.Name)],
            "without --clean ica, --clean wavelet, or the recipe eeg-x or bendr"
        );
}
