using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Commands;

internal sealed class EvaluateCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly Option<string[]> _data = Flags.Data();
    private readonly Option<string> _labels = new("--labels")
    {
        Description = "A table of labels for these data, if not the one used in training.",
        HelpName = "FILE",
    };
    private readonly Option<string> _column = Flags.LabelColumn();
    private readonly Option<int?> _fold = Flags.Integer("--fold", "Score only this benchmark fold of the task.", least: 0);
    private readonly Option<bool> _json = Flags.Json();

    public EvaluateCommand()
        : base("evaluate", "Score a fine-tuned model on its task.") =>
        Declare([.. _model.Options, _data, _labels, _column, _fold, _json]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string[] data = Flags.Paths(parsed.GetRequiredValue(_data));
        parsed.Needs(_column, _labels);
        string column = parsed.GetValue(_column) ?? "label";
        using var model = _model.Load(parsed, terminal, needsTask: true);
        var task =
            parsed.GetValue(_labels) is not { } table ? model.Task!
            : model.Task!.IsRegression ? EegTask.FromValueTable(table, model.WindowSeconds, column)
            : EegTask.FromLabelTable(table, model.WindowSeconds, column);

        var examples = task.Examples(Corpus.Open(data));
        terminal.Warn(examples.Warnings);
        if (parsed.GetValue(_fold) is { } fold)
            examples = examples.Fold(fold).Test;
        ModelDisplay.WarnOfChannelUse(terminal, model, examples.Select(example => example.Window.Recording));
        ScoreDisplay.Show(terminal, model.Task!, model.Evaluate(examples), parsed.GetValue(_json));
        return 0;
    }
}
