using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Segmentation;

namespace EegFoundation.Cli.Commands;

internal sealed class SegmentCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly RawFileFlags _raw = new();
    private readonly Option<string> _out = Flags.EventsTable();
    private readonly Option<string> _averages = new("--averages")
    {
        Description = "Also write the mean signal around the detected onsets, and around the file's own.",
        HelpName = "averages.tsv",
    };

    public SegmentCommand()
        : base("segment", "Find the events of a raw recording, as a BIDS events table.") =>
        Declare([_raw.File, .. _model.Options, _out, _averages, .. _raw.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (path, averages) = (_raw.OutputPath(parsed, _out), _raw.OutputPath(parsed, _averages));
        if (path is not null && averages is not null && Path.GetFullPath(path) == Path.GetFullPath(averages))
            throw new UsageException($"{_out.Name} and {_averages.Name} name the same file.");
        using var model = _model.LoadNetwork(parsed, terminal, needsTask: true);
        var recording = _raw.Prepare(parsed, terminal, model.Prepare, model.Memory);
        ModelDisplay.WarnOfChannelUse(terminal, model, [recording]);

        var events = model.Segment(recording);
        if (averages is not null)
        {
            SegmentationFiles.WriteAveragesTsv(
                averages,
                EventAverage.Of(recording, events.Select(found => found.ToEvent())),
                EventAverage.Of(recording, model.Task!.EventsToFind(recording))
            );
        }

        if (path is null)
        {
            terminal.Out.Write(SegmentationFiles.ToEventsTsv(events));
        }
        else
        {
            SegmentationFiles.WriteEventsTsv(path, events);
            terminal.Result($"Wrote {events.Count} events to {path}");
        }

        return 0;
    }
}
