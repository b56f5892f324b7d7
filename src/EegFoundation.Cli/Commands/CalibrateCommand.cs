using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class CalibrateCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly DataFlags _data = new();
    private readonly LabelFlags _labels = new();
    private readonly Option<string> _out = Flags.CheckpointOut();
    private readonly Option<int?> _trials = Flags.Integer("--trials", "Use only the first N trials. Default: all.", least: 0);
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Replace the model in --out." };

    public CalibrateCommand()
        : base("calibrate", "Adapt a decoder or a fine-tuned model to one person's labelled trials.") =>
        Declare([.. _model.Options, _data.Paths, _out, _trials, .. _labels.Options, _overwrite, .. _data.Reading]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        ExampleSet Trials(EegTask task, Recipe recipe, ReadingMemory memory)
        {
            var all = _labels.Task(parsed, task).Examples(_data.Load(parsed, recipe, terminal, cancellation, memory: memory));
            terminal.Warn(all.Warnings);
            var first = all.Take(parsed.GetValue(_trials) ?? all.Count).ToHashSet();
            return all.Subset(first.Contains);
        }

        string folder = parsed.GetRequiredValue(_out);
        ExampleSet trials;
        if (_model.LoadDecoder(parsed, terminal) is { } decoder)
        {
            EegDecoder.RequireFree(folder, parsed.GetValue(_overwrite));
            decoder
                .Calibrate(trials = Trials(decoder.Task, decoder.Recipe, decoder.Memory))
                .Save(folder, parsed.GetValue(_overwrite));
        }
        else
        {
            using var model = _model.Load(parsed, terminal, needsTask: true);
            using var calibrated = model.Calibrate(trials = Trials(model.Task!, model.Recipe, model.Memory));
            calibrated.Save(folder, parsed.GetValue(_overwrite));
        }

        if (trials.Where(example => example.HasKnownSubject).DistinctBy(example => example.Subject).Count() is > 1 and var people)
            terminal.Warn([$"The trials are of {people} people, and calibration is meant for one."]);
        terminal.Result(
            $"Saved {folder}, calibrated on {Wording.Count(trials.Count, "trial")}. Score it on other trials with eegfm evaluate."
        );
        return 0;
    }
}
