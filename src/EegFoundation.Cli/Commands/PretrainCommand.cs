using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;

namespace EegFoundation.Cli.Commands;

internal sealed class PretrainCommand : ToolCommand
{
    private readonly Option<string> _model = Flags.OneOf("--model", "A new model.", ModelCatalog.Names);
    private readonly Option<string> _checkpoint = new("--checkpoint")
    {
        Description = "Go on from a trained model instead: its folder, or foundation-small.",
        HelpName = "DIR",
    };
    private readonly DataFlags _data = new();
    private readonly Option<string[]> _holdOut = Flags.HoldOut(
        "Leave out these subjects, so that a later test on them is honest."
    );
    private readonly TrainingFlags _training = new(Flags.CheckpointOut());

    public PretrainCommand()
        : base("pretrain", "Train a model on recordings, without labels.") =>
        Declare([_model, _checkpoint, _data.Paths, _holdOut, .. _training.Options, .. _data.Reading]);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.ExactlyOne(_model, _checkpoint);
        using var start = parsed.GetValue(_checkpoint) is { } folder ? ModelFlags.Open(folder, terminal) : null;
        var settings = _training.Settings(
            parsed,
            start is null ? ["training", "model", "pretraining"] : ["training", "pretraining"]
        );
        var architecture = start?.Encoder.Options ?? ModelCatalog.Preset(parsed.GetValue(_model)!);
        var defaults = start is null
            ? ModelCatalog.PretrainingOptionsOf(parsed.GetValue(_model)!)
            : Pretrainer.OptionsToAdapt(start);
        var method = defaults.Method
            ?? throw new UsageException(
                $"{architecture.Family} has no pretraining here. Fine-tune it, from random or released weights."
            );
        var options = _training.Apply(
            parsed,
            settings,
            defaults with
            {
                Method = settings?.Apply("pretraining", method) ?? method,
            }
        ) with
        {
            Ranks = Ranks,
        };

        var corpus = _data.Load(parsed, start?.Recipe ?? architecture.Recipe, terminal, cancellation, Ranks);
        if (parsed.Has(_holdOut))
            corpus = corpus.Without(parsed.GetValue(_holdOut)!);
        terminal.Note($"Pretraining on {CorpusDisplay.Summary(corpus)}");
        var display = new TrainingDisplay(terminal);
        var run = start is null
            ? Pretrainer.RunAsync(settings?.Apply("model", architecture) ?? architecture, corpus, options, display, cancellation)
            : Pretrainer.AdaptAsync(start, corpus, options, display, cancellation);
        using var model = run.GetAwaiter().GetResult();
        ModelDisplay.WarnOfChannelUse(terminal, model, corpus.Recordings);
        ModelDisplay.ShowSaved(terminal, model, options.OutputFolder!);
        return 0;
    }
}
