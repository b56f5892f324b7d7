using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Evaluation;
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

    /// <summary>At the events if the decoder learnt from events, unless the file has none of them or a stride is asked for.</summary>
    public IReadOnlyList<Window> Cut(ParseResult parsed, EegDecoder decoder, PreparedRecording recording, Terminal terminal)
    {
        parsed.AtMostOne(_atEvents, _stride);
        var task = decoder.Task;
        if (parsed.GetValue(_length) is { } length && length != task.WindowSeconds)
            throw new UsageException($"The decoder takes windows of {task.WindowSeconds} s only. Leave out --window.");
        if (AtEvents(parsed) && !task.IsEventLocked)
            throw new UsageException("--at-events needs a decoder that was fitted on events.");
        DecoderDisplay.WarnOfChannelUse(terminal, decoder, [recording]);
        if (AtEvents(parsed) || (!parsed.Has(_stride) && decoder.HasEvents(recording)))
        {
            var examples = task.ExamplesIn(recording);
            terminal.Warn(examples.Warnings);
            return [.. examples.Select(example => example.Window)];
        }

        if (task.IsEventLocked)
            terminal.Warn(["The decoder learnt from windows that are tied to events, and these windows are not."]);
        return Consecutive(parsed, recording, task.WindowSeconds);
    }

    public IReadOnlyList<Window> Cut(ParseResult parsed, ITrainedNetwork model, Terminal terminal)
    {
        parsed.AtMostOne(_atEvents, _stride);
        parsed.AtMostOne(_atEvents, _length);
        var recording = Raw.Prepare(parsed, terminal, model.Prepare, model.Memory);
        ModelDisplay.WarnOfChannelUse(terminal, model, [recording]);

        if (!AtEvents(parsed))
            return Consecutive(parsed, recording, parsed.GetValue(_length) ?? model.WindowSeconds);

        var task = model.Task is { IsEventLocked: true } locked
            ? locked
            : throw new UsageException("--at-events needs a model that was fine-tuned on events.");
        var examples = task.ExamplesIn(recording);
        terminal.Warn(examples.Warnings);
        return [.. examples.Select(example => example.Window)];
    }

    private IReadOnlyList<Window> Consecutive(ParseResult parsed, PreparedRecording recording, double seconds) =>
        recording.Windows(seconds, parsed.GetValue(_stride)) is [_, ..] windows
            ? windows
            : throw new EegDataException(
                $"{recording.Source} has no sound stretch of {seconds} s. Give a longer recording, or a shorter --window."
            );
}
