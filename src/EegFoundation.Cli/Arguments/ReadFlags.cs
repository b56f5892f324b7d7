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
    private readonly Option<double?> _rate = Flags.Positive("--rate", "The sampling rate. It wins over the file's own.", "HZ");
    private readonly Option<string[]> _names = Flags.Names("--channel-names", "Labels for the channels, in file order.");
    private readonly Option<string> _marker = new("--marker-column")
    {
        Description = "The column of a table, or of a BIDS events table, that names the events.",
        HelpName = "NAME",
    };
    private readonly Option<string> _stream = new("--stream")
    {
        Description = "The XDF stream that is the recording, by name, source or number.",
        HelpName = "NAME",
    };
    private readonly Option<MatVariables> _variables = Flags.Parsed(
        "--variables",
        "The variables of a .mat file that hold the samples, the rate, the labels and the trigger vector or trial labels.",
        "data=X,rate=fs,labels=ch,events=y",
        "a list like data=X,rate=fs,labels=ch,events=y, or some of it",
        ParseVariables
    );
    private readonly Option<string> _trialLabels = new("--trial-labels")
    {
        Description =
            "A .npy or text file with a label for each trial of an array. Default: y.npy beside X.npy, or NAME_labels.npy.",
        HelpName = "FILE",
    };
    private readonly Option<bool> _keepBad = new("--keep-bad-spans") { Description = "Do not mask what a file marks as bad." };

    public Option<LengthUnit?> PositionUnit { get; } = Flags.PositionUnit();

    public IEnumerable<Option> Options =>
        [_units, _rate, _names, _marker, _stream, _variables, _trialLabels, _keepBad, PositionUnit];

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
            Variables = parsed.Has(_variables) ? parsed.GetValue(_variables) : null,
            TrialLabels = parsed.GetValue(_trialLabels),
            KeepBadSpans = parsed.GetValue(_keepBad),
            PositionUnit = parsed.GetValue(PositionUnit),
        };
    }

    private static MatVariables? ParseVariables(string text)
    {
        var names = Flags
            .List(text)
            .Select(item => item.Split('=', 2, StringSplitOptions.TrimEntries))
            .ToLookup(pair => pair.Length == 1 ? "data" : pair[0].ToLowerInvariant(), pair => pair[^1]);
        bool valid =
            names.Count > 0
            && names.All(role => role.Key is "data" or "rate" or "labels" or "events" && role.ToArray() is [not ""]);
        string? Name(string role) => names[role].FirstOrDefault();
        return valid
            ? new()
            {
                Data = Name("data"),
                Rate = Name("rate"),
                Labels = Name("labels"),
                Events = Name("events"),
            }
            : null;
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
