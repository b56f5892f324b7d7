using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>A raw file, and how it is cut into windows for a model.</summary>
internal sealed class WindowFlags
{
    private readonly ChannelFlags _channels = new();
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

    public Argument<string> File { get; } = new("FILE") { Description = "A raw recording." };

    public IEnumerable<Option> Options => [_length, _stride, _atEvents, .. _channels.Options];

    public bool AtEvents(ParseResult parsed) => parsed.GetValue(_atEvents);

    /// <summary>The value of an option that names a file to write, which must not be the recording.</summary>
    public string? OutputPath(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } path ? null
        : Path.GetFullPath(path) != Path.GetFullPath(parsed.GetRequiredValue(File)) ? path
        : throw new UsageException($"{option.Name} names the recording itself, which would be lost.");

    public IReadOnlyList<Window> Cut(ParseResult parsed, EegModel model, Terminal terminal)
    {
        parsed.AtMostOne(_atEvents, _stride);
        parsed.AtMostOne(_atEvents, _length);
        string path = Flags.Paths(parsed.GetRequiredValue(File))[0];
        var recording = model.Prepare(Recording.Open(path, _channels.Reading(parsed)), _channels.Selection(parsed, terminal));
        terminal.Note($"{path}: {recording.Channels}");
        terminal.Warn(recording.Warnings, path);

        double seconds = parsed.GetValue(_length) ?? model.WindowSeconds;
        if (!AtEvents(parsed))
        {
            return recording.Windows(seconds, parsed.GetValue(_stride)) is [_, ..] windows
                ? windows
                : throw new EegDataException(
                    $"{path} has no sound stretch of {seconds} s. Give a longer recording, or a shorter --window."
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
