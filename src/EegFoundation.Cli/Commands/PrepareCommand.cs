using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class PrepareCommand : ToolCommand
{
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "Recordings, and folders or .zip files to search for them.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder for the shards.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string> _recipe = Flags.OneOf(
        "--recipe",
        "The preprocessing. Default: hear.",
        Recipe.All.Select(r => r.Name)
    );
    private readonly Option<Resampling?> _resampling = Flags.Choice<Resampling>(
        "--resampling",
        "How the rate is changed. Default: anti-aliased."
    );
    private readonly Option<double?> _notch = Flags.Positive(
        "--notch",
        "Also remove this mains frequency and its harmonics.",
        "HZ"
    );
    private readonly Option<bool> _causal = new("--causal")
    {
        Description = "Filter without later samples, for a model that will run live.",
    };
    private readonly SourceFlags _source = new();
    private readonly TargetFlags _targets = new();

    public PrepareCommand()
        : base("prepare", "Preprocess recordings into per-layout shards.") =>
        Declare([_paths, _out, _recipe, _notch, _resampling, _causal, .. _targets.Options, .. _source.Options]);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var recipe = parsed.GetValue(_recipe) is { } name ? Recipe.Named(name) : Recipe.Hear;
        recipe = _targets.Apply(parsed, recipe) with
        {
            NotchHz = parsed.GetValue(_notch) ?? recipe.NotchHz,
            Resampling = parsed.GetValue(_resampling) ?? recipe.Resampling,
            Causal = parsed.GetValue(_causal),
        };
        using var icLabel = _targets.LoadIcLabel(parsed);
        var options = _source.Apply(parsed, _targets.PrepareOptions(parsed, recipe, icLabel) with { Ranks = Ranks }, terminal);
        string folder = parsed.GetRequiredValue(_out);
        var display = new PrepareDisplay(terminal);
        var result = Corpus.Prepare(Flags.Paths(parsed.GetRequiredValue(_paths)), recipe, folder, options, display, cancellation);
        display.Finish(result, Ranks.Rank == 0 ? folder : null);

        int Count(FileStatus status) => result.Files.Count(file => file.Status == status);
        terminal.Result(
            $"Prepared {Count(FileStatus.Prepared)} files, skipped {Count(FileStatus.AlreadyPrepared)} already prepared"
                + (Count(FileStatus.NoSignals) > 0 ? $" and {Count(FileStatus.NoSignals)} without signals" : "")
                + $", {Count(FileStatus.Failed)} failed."
                + (
                    result.PassedOver.Count > 0
                        ? $" {result.PassedOver.Count} more that look like recordings were passed over."
                        : ""
                )
        );
        if (Count(FileStatus.Failed) > 0)
            return 1;

        terminal.Result($"{folder} holds {CorpusDisplay.Summary(result.Corpus)}.");
        if (result.Corpus.Recordings.Count(recording => recording.Subject == recording.Source) is > 0 and var unknown)
        {
            terminal.Warn(
                [
                    $"The subject of {unknown} recordings is not known, so each counts as a person of its own. "
                        + "If someone has several, use --subject-pattern.",
                ]
            );
        }

        return 0;
    }
}
