using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class EvaluateCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly DataFlags _data = new();
    private readonly Option<string> _labels = new("--labels")
    {
        Description = "A table of labels for these data, if not the one used in training.",
        HelpName = "FILE",
    };
    private readonly Option<string> _column = Flags.LabelColumn();
    private readonly Option<int?> _fold = Flags.Integer("--fold", "Score only this benchmark fold of the task.", least: 0);
    private readonly Option<bool> _json = Flags.Json();

    public EvaluateCommand()
        : base("evaluate", "Score a decoder or a fine-tuned model on its task.") =>
        Declare([.. _model.Options, _data.Paths, _labels, _column, _fold, _json, .. _data.Reading]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        _data.PathsOf(parsed);
        parsed.Needs(_column, _labels);
        ExampleSet Examples(EegTask task, Recipe recipe)
        {
            string column = parsed.GetValue(_column) ?? "label";
            task =
                parsed.GetValue(_labels) is not { } table ? task
                : task.IsRegression ? EegTask.FromValueTable(table, task.WindowSeconds, column)
                : EegTask.FromLabelTable(table, task.WindowSeconds, column);
            var all = task.Examples(_data.Load(parsed, recipe, terminal, cancellation));
            terminal.Warn(all.Warnings);
            return parsed.GetValue(_fold) is { } fold ? all.Fold(fold).Test : all;
        }

        if (_model.LoadDecoder(parsed, terminal) is { } decoder)
        {
            var tested = Examples(decoder.Task, decoder.Recipe);
            DecoderDisplay.WarnOfChannelUse(terminal, decoder, tested.Select(example => example.Window.Recording));
            ScoreDisplay.Show(terminal, decoder.Task, decoder.Evaluate(tested), parsed.GetValue(_json));
            return 0;
        }

        using var model = _model.Load(parsed, terminal, needsTask: true);
        var examples = Examples(model.Task!, model.Recipe);
        ModelDisplay.WarnOfChannelUse(terminal, model, examples.Select(example => example.Window.Recording));
        ScoreDisplay.Show(terminal, model.Task!, model.Evaluate(examples), parsed.GetValue(_json));
        return 0;
    }
}
