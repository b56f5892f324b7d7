using System.CommandLine;
using System.CommandLine.Parsing;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>A data set's task, the user's events and window, or the user's table of labels.</summary>
internal sealed class TaskFlags
{
    private const double DefaultWindowSeconds = 4;
    private const string WindowName = "--window";

    private readonly Option<string> _task = Flags.OneOf("--task", "A data set's task.", EegTask.Names);
    private readonly Option<Dictionary<string, string>> _events = Flags.Parsed(
        "--events",
        "Classify windows at these events. Put a text with , or = in double quotes. COLUMN:CELL names those of a BIDS table.",
        "TEXT[=CLASS],...",
        "a list of distinct events, like T1=left,T2=right",
        EventList.Parse
    );
    private readonly Option<string> _labels = new("--labels")
    {
        Description = "A table with the columns file, label and optionally subject; or a participants.tsv.",
        HelpName = "FILE",
    };
    private readonly Option<string> _column = Flags.LabelColumn();
    private readonly Option<bool> _regression = new("--regression")
    {
        Description = "The labels in the table are numbers to predict.",
    };
    private readonly Option<double[]> _window = Flags.Parsed(
        WindowName,
        "Seconds after each event, or a length. Default: 4, or 2 for --segment.",
        "[START,]END",
        "a length, or a start and a later end, in seconds",
        ParseWindow
    );
    private readonly Option<double?> _eventSeconds = Flags.Positive(
        "--event-seconds",
        "How long each event lasts in --segment. Default: its own duration, or 0.5.",
        "SECONDS"
    );

    public Option<bool> Segment { get; } =
        new("--segment") { Description = "Find the events in continuous signal, with the encoder frozen." };

    /// <summary>For a command that finds no events.</summary>
    public IEnumerable<Option> OfWindows => [_task, _events, _labels, _column, _regression, _window];

    public IEnumerable<Option> Options => [.. OfWindows, Segment, _eventSeconds];

    public EegTask Task(ParseResult parsed, SettingsFile? settings)
    {
        parsed.ExactlyOne(_task, _events, _labels);
        parsed.Needs(_regression, _labels);
        parsed.Needs(_column, _labels);
        parsed.Needs(_eventSeconds, Segment);
        if (parsed.GetValue(Segment))
            return Segmentation(parsed, settings?.Apply("segmentation", new SegmentationOptions()) ?? new());
        parsed.Needs(_window, _events, _labels);
        if (parsed.GetValue(_task) is { } name)
            return EegTask.Named(name);

        double[] window = parsed.Has(_window) ? parsed.GetValue(_window)! : [0, DefaultWindowSeconds];
        if (parsed.GetValue(_labels) is not { } table)
            return EegTask.FromEvents(parsed.GetValue(_events)!, window[0], window[1]);
        if (window[0] != 0)
            throw new UsageException("With --labels, --window is a length alone.");
        string column = parsed.GetValue(_column) ?? "label";
        return parsed.GetValue(_regression)
            ? EegTask.FromValueTable(table, window[1], column)
            : EegTask.FromLabelTable(table, window[1], column);
    }

    /// <summary>
    /// Cuts the task's examples. Where no window was asked for and the default one would span several events, it says so, and shortens it if
    /// it may.
    /// </summary>
    public static ExampleSet Examples(ParseResult parsed, EegTask task, Corpus corpus, Terminal terminal, bool mayShorten = false)
    {
        if (
            task is not { Name: EegTask.EventsName, IsEventLocked: true }
            || parsed.GetResult(WindowName) is OptionResult { Implicit: false }
        )
        {
            return task.Examples(corpus);
        }

        double[] gaps =
        [
            .. corpus
                .Recordings.Select(recording =>
                    EventNames
                        .Find(recording.Events, task.Definition.Events!.Keys)
                        .Select(named => named.Event.OnsetSeconds)
                        .ToArray()
                )
                .SelectMany(onsets => onsets.Zip(onsets.Skip(1), (earlier, later) => later - earlier))
                .Order(),
        ];
        if (gaps.Length == 0 || gaps[gaps.Length / 2] > 0.95 * DefaultWindowSeconds)
            return task.Examples(corpus);

        // A response takes most of a second, however soon the next stimulus comes.
        double suited = Math.Max(1, Math.Floor(gaps[gaps.Length / 2] * 10) / 10);
        terminal.Warn(
            [
                $"The events are about {gaps[gaps.Length / 2]:0.##} s apart, so the default window of {DefaultWindowSeconds} s would hold later ones. "
                    + (
                        mayShorten
                            ? $"A window of {suited} s is used; --window sets another."
                            : $"Give a shorter one, such as --window 0,{suited}."
                    ),
            ]
        );
        return (mayShorten ? EegTask.FromEvents(task.Definition.Events!, 0, suited) : task).Examples(corpus);
    }

    private EegTask Segmentation(ParseResult parsed, SegmentationOptions options)
    {
        parsed.AtMostOne(Segment, _labels);
        double[] window = parsed.Has(_window) ? parsed.GetValue(_window)! : [0, options.WindowSeconds];
        if (window[0] != 0)
            throw new UsageException("With --segment, --window is the length of the sliding window alone.");
        options = options with
        {
            WindowSeconds = window[1],
            EventSeconds = parsed.GetValue(_eventSeconds) ?? options.EventSeconds,
        };
        return parsed.GetValue(_task) is { } name
            ? EegTask.SegmentingNamed(name, options)
            : EegTask.Segmenting(parsed.GetValue(_events)!, options);
    }

    private static double[]? ParseWindow(string text) =>
        text.Split(',').Select(Flags.Number).ToArray() switch
        {
            [> 0 and var length] => [0, length],
            [{ } start, { } end] when end > start => [start, end],
            _ => null,
        };
}
