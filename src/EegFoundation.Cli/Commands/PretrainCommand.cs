using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;

namespace EegFoundation.Cli.Commands;

internal sealed class PretrainCommand : ToolCommand
{
    private readonly Option<string> _model = Flags.OneOf("--model", "The model.", ModelCatalog.Names);
    private readonly DataFlags _data = new();
    private readonly Option<string[]> _holdOut = Flags.HoldOut(
        "Leave out these subjects, so that a later test on them is honest."
    );
    private readonly TrainingFlags _training = new(Flags.CheckpointOut());

    public PretrainCommand()
        : base("pretrain", "Train a new model on recordings, without labels.") =>
        Declare([_model, _data.Paths, _holdOut, .. _training.Options, .. _data.Reading]);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.ExactlyOne(_model);
        var settings = _training.Settings(parsed, "training", "model", "pretraining");
        var architecture = ModelCatalog.Preset(parsed.GetValue(_model)!);
        var defaults = ModelCatalog.PretrainingOptionsOf(parsed.GetValue(_model)!);
        var method =
            defaults.Method
            ?? throw new UsageException(
                $"{architecture.Family} has no pretraining here. Import its released weights, or fine-tune it with --model."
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

        var corpus = _data.Load(parsed, architecture.Recipe, terminal, cancellation, Ranks);
        if (parsed.Has(_holdOut))
            corpus = corpus.Without(parsed.GetValue(_holdOut)!);
        terminal.Note($"Pretraining on {CorpusDisplay.Summary(corpus)}");
        using var model = Pretrainer
            .RunAsync(
                settings?.Apply("model", architecture) ?? architecture,
                corpus,
                options,
                new TrainingDisplay(terminal),
                cancellation
            )
            .GetAwaiter()
            .GetResult();
        ModelDisplay.WarnOfChannelUse(terminal, model, corpus.Recordings);
        ModelDisplay.ShowSaved(terminal, model, options.OutputFolder!);
        return 0;
    }
}
