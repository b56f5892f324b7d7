using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class PredictCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly WindowFlags _windows = new();
    private readonly Option<string> _out = Flags.EventsTable();
    private readonly Option<string[]> _alignOn = new("--align-on")
    {
        Description = "For an aligned decoder: another recording of the same person. Repeat it for more.",
        HelpName = "FILE",
    };

    public PredictCommand()
        : base("predict", "Label the windows of a raw recording, as a BIDS events table.") =>
        Declare([_windows.Raw.File, .. _model.Options, _out, _alignOn, .. _windows.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? path = _windows.Raw.OutputPath(parsed, _out);
        var predictions = _model.LoadDecoder(parsed, terminal) is { } decoder
            ? WithDecoder(parsed, decoder, terminal, path is null ? terminal.Note : terminal.Result)
            : WithNetwork(parsed, terminal);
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

    private Prediction[] WithDecoder(ParseResult parsed, EegDecoder decoder, Terminal terminal, Action<string> tell)
    {
        if (parsed.Has(_alignOn) && !decoder.Aligns)
            throw new UsageException("--align-on needs a decoder that was fitted with --align.");
        IReadOnlyList<Window> Cut(string? other) =>
            _windows.Cut(
                parsed,
                decoder,
                _windows.Raw.Prepare(parsed, terminal, decoder.Prepare, decoder.Memory, other),
                terminal
            );
        var windows = Cut(other: null);
        Window[]? others = parsed.Has(_alignOn) ? [.. parsed.GetValue(_alignOn)!.SelectMany(Cut)] : null;
        var (predictions, decisions) = decoder.PredictAndDecide(windows, others);
        foreach (var decision in decisions)
        {
            tell(
                $"Decision for the whole recording, from {decision.Windows} windows: "
                    + (
                        decision.Label is null
                            ? $"{decision.Value:G5}"
                            : $"{decision.Label}, with the probability {decision.Probability:0.00}"
                    )
            );
        }

        return predictions;
    }

    private IReadOnlyList<Prediction> WithNetwork(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Has(_alignOn))
            throw new UsageException("--align-on needs a decoder that was fitted with --align.");
        using var model = _model.LoadNetwork(parsed, terminal, needsTask: true);
        var predictions = model.Predict(_windows.Cut(parsed, model, terminal));
        if (model.Task!.IsEventLocked && !_windows.AtEvents(parsed))
            terminal.Warn(["The model learnt from windows that are tied to events. Use --at-events if this file has them."]);
        return predictions;
    }
}
