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
    private readonly LabelFlags _labels = new();
    private readonly Option<int?> _fold = Flags.Integer("--fold", "Score only this benchmark fold of the task.", least: 0);
    private readonly Option<bool> _json = Flags.Json();

    public EvaluateCommand()
        : base("evaluate", "Score a decoder or a fine-tuned model on its task.") =>
        Declare([.. _model.Options, _data.Paths, .. _labels.Options, _fold, _json, .. _data.Reading]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        _data.PathsOf(parsed);
        ExampleSet Examples(EegTask task, Recipe recipe, ReadingMemory memory)
        {
            var all = _labels.Task(parsed, task).Examples(_data.Load(parsed, recipe, terminal, cancellation, memory: memory));
            terminal.Warn(all.Warnings);
            var unlike = all.Select(example => example.Window.Recording)
                .Distinct()
                .SelectMany(recording => memory.Differences(recording).Select(text => (recording.Source, Text: text)))
                .GroupBy(each => each.Text[..each.Text.IndexOfAny([',', ':'])]);
            foreach (var same in unlike)
            {
                terminal.Warn(
                    [same.First().Text],
                    same.First().Source + (same.Count() > 1 ? $" and {same.Count() - 1} more" : "")
                );
            }

            return parsed.GetValue(_fold) is { } fold ? all.Fold(fold).Test : all;
        }

        if (_model.LoadDecoder(parsed, terminal) is { } decoder)
        {
            var tested = Examples(decoder.Task, decoder.Recipe, decoder.Memory);
            DecoderDisplay.WarnOfChannelUse(terminal, decoder, tested.Select(example => example.Window.Recording));
            ScoreDisplay.Show(terminal, decoder.Task, decoder.Evaluate(tested), parsed.GetValue(_json));
            return 0;
        }

        using var model = _model.Load(parsed, terminal, needsTask: true);
        var examples = Examples(model.Task!, model.Recipe, model.Memory);
        ModelDisplay.WarnOfChannelUse(terminal, model, examples.Select(example => example.Window.Recording));
        ScoreDisplay.Show(terminal, model.Task!, model.Evaluate(examples), parsed.GetValue(_json));
        return 0;
    }
}
