using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Cli.Commands;

internal sealed class SwitchesCommand : ToolCommand
{
    private readonly RawFileFlags _raw = new();
    private readonly Option<string> _out = Flags.EventsTable();
    private readonly Option<bool> _candidates = new("--candidates")
    {
        Description = "Also list every candidate, with why it was rejected.",
    };
    private readonly Option<string> _config = Flags.Config("A JSON file with the detector's options under \"switches\".");

    public SwitchesCommand()
        : base("switches", "Find the task switches of a raw recording, as a BIDS events table.") =>
        Declare([_raw.File, _out, _candidates, _config, .. _raw.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? path = _raw.OutputPath(parsed, _out);
        var detector = parsed.Settings(_config, ["switches"])?.Apply("switches", new TaskSwitchDetector()) ?? new();
        var recording = _raw.Prepare(parsed, terminal, (raw, channels) =>
            KnownDataset.RecogniseAndPrepare(raw, Recipe.Bendr, channels)
        );
        if (recording.Montage.Count < 2)
            terminal.Warn(["One channel has no global field power, so no switch can be found."]);
        if (recording.Segments.All(segment => segment.SampleCount <= detector.BaselineSeconds * recording.Recipe.SamplingRateHz))
        {
            terminal.Warn([
                $"No stretch is longer than the baseline of {detector.BaselineSeconds} s, so no switch can be found.",
            ]);
        }

        var result = detector.Detect(recording);
        terminal.Note($"Found {result.Switches.Count} task switches among {result.Candidates.Count} candidates.");
        if (path is null)
        {
            terminal.Out.Write(ResultFiles.ToSwitchesTsv(result, parsed.GetValue(_candidates)));
        }
        else
        {
            ResultFiles.WriteSwitchesTsv(path, result, parsed.GetValue(_candidates));
            terminal.Result($"Wrote {result.Switches.Count} task switches to {path}");
        }

        return 0;
    }
}
