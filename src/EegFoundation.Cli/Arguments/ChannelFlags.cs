using System.CommandLine;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>How labels are resolved.</summary>
internal sealed class DictionaryFlags
{
    private readonly Option<string> _system = Flags.OneOf("--system", "The electrode system, where the labels do not tell.", ["10-20", "10-10", .. ChannelDictionary.Systems]);
    private readonly Option<string> _table = new("--electrodes") { Description = "A table of your own positions and aliases.", HelpName = "FILE" };

    public IEnumerable<Option> Options => [_system, _table];

    public ChannelSelection Selection(ParseResult parsed) => new()
    {
        System = parsed.GetValue(_system),
        Dictionary = parsed.GetValue(_table) is { } table ? ChannelDictionary.Default.WithTable(table) : ChannelDictionary.Default,
    };
}

/// <summary>How a raw recording is read, and which of its channels are kept.</summary>
internal sealed class ChannelFlags
{
    private static readonly Dictionary<string, VoltageUnit> Units = new()
    {
        ["V"] = VoltageUnit.Volt,
        ["mV"] = VoltageUnit.Millivolt,
        ["uV"] = VoltageUnit.Microvolt,
        ["nV"] = VoltageUnit.Nanovolt,
    };

    private readonly DictionaryFlags _dictionary = new();
    private readonly Option<string[]> _only = Flags.Parsed("--channels", "Keep only these channels.", "A,B,...", "a list of channels", text => Flags.List(text) is [_, ..] list ? list : null);
    private readonly Option<bool> _strict = new("--strict-channels") { Description = "Fail on an unknown or ambiguous label instead of dropping it." };
    private readonly Option<string> _unit = Flags.OneOf("--unit", "The unit that the voltages are really in, if the header is wrong.", Units.Keys);

    public IEnumerable<Option> Options => [_only, .. _dictionary.Options, _strict, _unit];

    public ChannelSelection Selection(ParseResult parsed) =>
        _dictionary.Selection(parsed) with { Only = parsed.Has(_only) ? parsed.GetValue(_only) : null, RejectUnknown = parsed.GetValue(_strict) };

    public ReadOptions Reading(ParseResult parsed) => new() { Unit = parsed.GetValue(_unit) is { } unit ? Units[unit] : null };
}
