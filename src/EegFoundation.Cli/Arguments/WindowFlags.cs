using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Arguments;

/// <summary>A raw file, and how it is cut into windows for a model.</summary>
internal sealed class WindowFlags
{
    private readonly Option<double?> _length = Flags.Positive(
        "--window",
        "The windows' length. Default: as in training.",
        "SECONDS"
    );
    private readonly Option<double?> _stride = Flags.Positive(
        "--stride",
        "From one window's start to the next. Default: their length.",
        "SECONDS"
    );
    private readonly Option<bool> _atEvents = new("--at-events")
    {
        Description = "Cut windows at the events of the model's task instead.",
    };

    public RawFileFlags Raw { get; } = new();

    public IEnumerable<Option> Options => [_length, _stride, _atEvents, .. Raw.Options];

    public bool AtEvents(ParseResult parsed) => parsed.GetValue(_atEvents);

    public IReadOnlyList<Window> Cut(ParseResult parsed, EegModel model, Terminal terminal)
    {
        parsed.AtMostOne(_atEvents, _stride);
        parsed.AtMostOne(_atEvents, _length);
        var recording = Raw.Prepare(parsed, terminal, model.Prepare);
        ModelDisplay.WarnOfChannelUse(terminal, model, [recording]);

        double seconds = parsed.GetValue(_length) ?? model.WindowSeconds;
        if (!AtEvents(parsed))
        {
            return recording.Windows(seconds, parsed.GetValue(_stride)) is [_, ..] windows
                ? windows
                : throw new EegDataException(
                    $"{recording.Source} has no sound stretch of {seconds} s. Give a longer recording, or a shorter --window."
                );
        }

        var task = model.Task is { IsEventLocked: true } locked
            ? locked
            : throw new UsageException("--at-events needs a model that was fine-tuned on events.");
        var examples = task.Examples(new([recording]));
        terminal.Warn(examples.Warnings);
        return [.. examples.Select(example => example.Window)];
    }
}
