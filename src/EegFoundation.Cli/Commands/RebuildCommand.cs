using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Pretrained;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Commands;

internal sealed class RebuildCommand : ToolCommand
{
    private readonly Argument<string> _folder = new("DIR")
    {
        Description = $"Holds a folder for each of: {string.Join(", ", FoundationSmall.Datasets)}.",
    };
    private readonly Option<string[]> _without = new("--without")
    {
        Description = "Data sets to leave out.",
        HelpName = "NAME",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string[]> _more = new("--more")
    {
        Description = "Further folders of shards, prepared with the recipe foundation.",
        HelpName = "DIR",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly TrainingFlags _training = new(Flags.CheckpointOut());

    public RebuildCommand()
        : base("rebuild", $"Pretrain {FoundationSmall.Name} anew on its public data sets.")
    {
        _without.AcceptOnlyFromAmong([.. FoundationSmall.Datasets]);
        Declare([_folder, _without, _more, .. _training.Options]);
    }

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var settings = _training.Settings(parsed, "training", "pretraining");
        var defaults = new RebuildOptions().Training;
        var method = settings?.Apply("pretraining", defaults.Method!) ?? defaults.Method;
        var options = new RebuildOptions
        {
            Training = _training.Apply(parsed, settings, defaults with { Method = method }) with { Ranks = Ranks },
            Without = parsed.GetValue(_without) ?? [],
            MoreData = parsed.Has(_more) ? Corpus.Open(Flags.Paths(parsed.GetValue(_more)!)) : null,
        };
        string data = Flags.Paths(parsed.GetRequiredValue(_folder))[0],
            output = options.Training.OutputFolder!;
        using var model = FoundationSmall
            .RebuildAsync(data, output, options, new TrainingDisplay(terminal), cancellation)
            .GetAwaiter()
            .GetResult();
        ModelDisplay.ShowSaved(terminal, model, output);
        return 0;
    }
}
