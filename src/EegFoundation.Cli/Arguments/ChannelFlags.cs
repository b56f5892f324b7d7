using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>How labels are resolved.</summary>
internal sealed class DictionaryFlags
{
    private readonly Option<string> _system = Flags.OneOf(
        "--system",
        "The electrode system, where the labels do not tell.",
        ["10-20", "10-10", .. ChannelDictionary.Systems]
    );

    public Option<string> Electrodes { get; } =
        new("--electrodes") { Description = "A position file, or a table of your own positions and aliases.", HelpName = "FILE" };

    public IEnumerable<Option> Options => [_system, Electrodes];

    public ChannelSelection Selection(ParseResult parsed, LengthUnit? unit, Terminal terminal) =>
        new()
        {
            System = parsed.GetValue(_system),
            Dictionary = parsed.GetValue(Electrodes) is { } path ? Extend(path, unit, terminal) : ChannelDictionary.Default,
        };

    private static ChannelDictionary Extend(string path, LengthUnit? unit, Terminal terminal)
    {
        if (!PositionFile.CanRead(path))
            return ChannelDictionary.Default.WithTable(path);
        var positions = PositionFile.Read(path, unit);
        terminal.Note($"{path}: {positions.Electrodes.Count} electrodes {positions.Method}");
        terminal.Warn(positions.Warnings, path);
        return ChannelDictionary.Default.WithElectrodes(positions.Electrodes);
    }
}

/// <summary>How a raw recording is read, and which of its channels are kept.</summary>
internal sealed class ChannelFlags
{
    private readonly DictionaryFlags _dictionary = new();
    private readonly ReadFlags _reading = new();
    private readonly Option<string[]> _only = Flags.Names("--channels", "Keep only these channels.");
    private readonly Option<bool> _strict = new("--strict-channels")
    {
        Description = "Fail on an unknown or ambiguous label instead of dropping it.",
    };
    private readonly Option<bool> _template = new("--template-positions")
    {
        Description = "Prefer the dictionary's positions to a recording's own.",
    };

    public IEnumerable<Option> Options => [_only, .. _dictionary.Options, _strict, _template, .. _reading.Options];

    public ChannelSelection Selection(ParseResult parsed, Terminal terminal) =>
        _dictionary.Selection(parsed, parsed.GetValue(_reading.PositionUnit), terminal) with
        {
            Only = parsed.Has(_only) ? parsed.GetValue(_only) : null,
            RejectUnknown = parsed.GetValue(_strict),
            IgnoreRecordedPositions = parsed.GetValue(_template),
        };

    /// <summary>With a position file, the unit of positions is that file's.</summary>
    public ReadOptions Reading(ParseResult parsed) =>
        parsed.Has(_dictionary.Electrodes) ? _reading.Reading(parsed) with { PositionUnit = null } : _reading.Reading(parsed);
}
