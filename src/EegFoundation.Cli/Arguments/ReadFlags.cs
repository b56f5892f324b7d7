using System.CommandLine;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Arguments;

/// <summary>What the user knows about raw files better than they do.</summary>
internal sealed class ReadFlags
{
    private const string AllChannels = "";

    private static readonly Dictionary<string, VoltageUnit> Voltages = new(StringComparer.OrdinalIgnoreCase)
    {
        ["V"] = VoltageUnit.Volt,
        ["mV"] = VoltageUnit.Millivolt,
        ["uV"] = VoltageUnit.Microvolt,
        ["µV"] = VoltageUnit.Microvolt,
        ["nV"] = VoltageUnit.Nanovolt,
    };

    private readonly Option<Dictionary<string, VoltageUnit>> _units = Flags.Parsed(
        "--unit",
        "The unit that the voltages are really in, for all channels or for some.",
        "[LABEL=]UNIT,...",
        "V, mV, uV or nV, or a list like C3=mV,C4=mV",
        ParseUnits
    );
    private readonly Option<double?> _rate = Flags.Positive("--rate", "The sampling rate of a table or an array.", "HZ");
    private readonly Option<string[]> _names = Flags.Names("--channel-names", "Labels for the channels, in file order.");
    private readonly Option<string> _marker = new("--marker-column")
    {
        Description = "The column of a table that holds its events.",
        HelpName = "NAME",
    };
    private readonly Option<string> _stream = new("--stream")
    {
        Description = "The XDF stream that is the recording.",
        HelpName = "NAME",
    };

    public Option<LengthUnit?> PositionUnit { get; } = Flags.PositionUnit();

    public IEnumerable<Option> Options => [_units, _rate, _names, _marker, _stream, PositionUnit];

    public ReadOptions Reading(ParseResult parsed)
    {
        var units = (parsed.Has(_units) ? parsed.GetValue(_units)! : []).ToLookup(entry => entry.Key == AllChannels);
        return new()
        {
            Unit = units[true].Select(entry => (VoltageUnit?)entry.Value).FirstOrDefault(),
            ChannelUnits = units[false].Any() ? units[false].ToDictionary() : null,
            SamplingRateHz = parsed.GetValue(_rate),
            Labels = parsed.Has(_names) ? parsed.GetValue(_names) : null,
            MarkerColumn = parsed.GetValue(_marker),
            Stream = parsed.GetValue(_stream),
            PositionUnit = parsed.GetValue(PositionUnit),
        };
    }

    private static Dictionary<string, VoltageUnit>? ParseUnits(string text)
    {
        var units = new Dictionary<string, VoltageUnit>();
        foreach (string[] pair in Flags.List(text).Select(item => item.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            if (!Voltages.TryGetValue(pair[^1], out var unit) || !units.TryAdd(pair.Length == 1 ? AllChannels : pair[0], unit))
                return null;
        }

        return units.Count > 0 ? units : null;
    }
}
