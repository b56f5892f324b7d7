using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>One raw file, and how it is read.</summary>
internal sealed class RawFileFlags
{
    private readonly ChannelFlags _channels = new();

    public Argument<string> File { get; } = new("FILE") { Description = "A raw recording." };

    public IEnumerable<Option> Options => _channels.Options;

    /// <summary>The value of an option that names a file to write, which must not be the recording.</summary>
    public string? OutputPath(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } path ? null
        : Path.GetFullPath(path) != Path.GetFullPath(parsed.GetRequiredValue(File)) ? path
        : throw new UsageException($"{option.Name} names the recording itself, which would be lost.");

    /// <summary>Prepares the file, or another that is read alike, and tells what became of its channels.</summary>
    public PreparedRecording Prepare(
        ParseResult parsed,
        Terminal terminal,
        Func<Recording, ChannelSelection, PreparedRecording> prepare,
        ReadingMemory? memory = null,
        string? other = null
    )
    {
        string path = Flags.Paths(other ?? parsed.GetRequiredValue(File))[0];
        var recording = prepare(
            (memory ?? ReadingMemory.Empty).Open(path, _channels.Reading(parsed)).Recording,
            _channels.Selection(parsed, terminal)
        );
        terminal.Note($"{path}: {recording.Channels}");
        terminal.Warn(recording.Warnings, path);
        return recording;
    }
}
