using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Evaluation;

namespace EegFoundation.Cli.Commands;

internal sealed class PredictCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly WindowFlags _windows = new();
    private readonly Option<string> _out = Flags.EventsTable();

    public PredictCommand()
        : base("predict", "Label the windows of a raw recording, as a BIDS events table.") =>
        Declare([_windows.Raw.File, .. _model.Options, _out, .. _windows.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? path = _windows.Raw.OutputPath(parsed, _out);
        using var model = _model.Load(parsed, terminal, needsTask: true);
        var predictions = model.Predict(_windows.Cut(parsed, model, terminal));
        if (model.Task!.IsEventLocked && !_windows.AtEvents(parsed))
            terminal.Warn(["The model learnt from windows that are tied to events. Use --at-events if this file has them."]);

        if (path is null)
        {
            terminal.Out.Write(ResultFiles.ToEventsTsv(predictions));
        }
        else
        {
            ResultFiles.WriteEventsTsv(path, predictions);
            terminal.Result($"Wrote {predictions.Count} predictions to {path}");
        }

        return 0;
    }
}
