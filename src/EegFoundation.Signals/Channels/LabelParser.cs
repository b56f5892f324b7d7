using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Channels;

/// <summary>A label taken apart: either a kind that is not EEG, or the names of one or two electrodes.</summary>
internal readonly record struct ParsedLabel(ChannelKind? NotEeg, string Electrode = "", string? Reference = null);

/// <summary>The spelling rules of channel labels: type prefixes, padding, reference suffixes and bipolar pairs.</summary>
/// <param name="isElectrode">Whether any system, alias or user table has a name.</param>
/// <param name="unalias">From a name to the one in use for its electrode.</param>
internal sealed partial class LabelParser(Func<string, bool> isElectrode, Func<string, string> unalias)
{
    private const RegexOptions Loose = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>Takes one recording's labels apart. What a doubtful spelling means shows in the others.</summary>
    public ParsedLabel[] Parse(IReadOnlyList<string> labels)
    {
        // CHB-MIT writes O1 as 01, which among other numbers is just a number.
        var numbers = labels.SelectMany(label => Separator().Split(TypePrefix().Replace(Tidy(label), "")));
        bool zeroIsLetter =
            labels.Any(label => label.Contains('0'))
            && !numbers.Any(part => part is [_, _, ..] and not ("01" or "02") && part.All(char.IsAsciiDigit))
            && (labels.Count == 1 || numbers.Any(isElectrode));
        ParsedLabel[] parsed = [.. labels.Select(label => Parse(label, zeroIsLetter))];

        // An unknown word after electrodes is their reference, unless they are there without it, as beside their contact quality.
        var suffixed = parsed.Index().ToLookup(p => p.Item.Reference is { } word && !isElectrode(word) ? word : null);
        var plain = suffixed[null].Select(p => p.Item.Electrode).ToHashSet(StringComparer.OrdinalIgnoreCase);
        foreach (var same in suffixed.Where(same => same.Key is not null && !Measure().IsMatch(same.Key)))
        {
            bool isShared = same.DistinctBy(p => p.Item.Electrode).Skip(1).Any();
            foreach (var (index, label) in same.Where(p => !plain.Contains(p.Item.Electrode)))
            {
                if (
                    isShared
                    || (same.Key!.All(char.IsLetter) && labels[index].StartsWith("EEG", StringComparison.OrdinalIgnoreCase))
                )
                {
                    parsed[index] = label with { Reference = null };
                }
            }
        }

        return parsed;
    }

    public static bool IsTrigger(string label) => KindOf(TypePrefix().Replace(Tidy(label), "")) == ChannelKind.Trigger;

    /// <summary>Whether a label names a trigger or another sensor, whatever the dictionary holds.</summary>
    public static bool IsOtherThanEeg(string label) =>
        label.Any(char.IsLetter) && KindOf(TypePrefix().Replace(Tidy(label), "")) is not null;

    public static string Tidy(string label) => label.Trim().TrimEnd('.', '\0').Trim().Normalize();

    private ParsedLabel Parse(string label, bool zeroIsLetter)
    {
        string text = Tidy(label);
        if (isElectrode(text))
            return new(null, text);
        text = Numbering().Replace(text, "");
        if (MghNumber().Match(text) is { Success: true } number)
            return new(null, $"EEG{number.Groups[1].Value}");

        text = TypePrefix().Replace(text, "");
        if (isElectrode(text))
            return new(null, text);

        string[] parts =
        [
            .. Separator().Split(text).Select(part => Respell(zeroIsLetter && (part is "01" or "02") ? $"O{part[1]}" : part)),
        ];
        if (!isElectrode(parts[0]) || parts.Skip(1).Any(part => NamedBodySignal().IsMatch(part)))
        {
            if (KindOf(text) is { } kind)
                return new(kind);
            if (SplitJoinedPair(parts[0]) is not { } pair)
                return new(null, text);
            parts = [.. pair, .. parts.Skip(1)];
        }

        // "T7/T3" gives one electrode under both its names.
        parts =
        [
            .. parts.Where(
                (part, i) => i == 0 || !unalias(part).Equals(unalias(parts[i - 1]), StringComparison.OrdinalIgnoreCase)
            ),
        ];

        // What remains after the common reference and the copy number that readers add to repeated labels.
        string[] rest = [.. parts.Skip(1).Where(part => !CommonReference().IsMatch(part) && !CopyNumber().IsMatch(part))];
        return rest switch
        {
            [] or ["A1", "A2"] or ["M1", "M2"] => new(null, parts[0]),
            [var ears] when ears.ToUpperInvariant() is "A1A2" or "M1M2" => new(null, parts[0]),
            [var reference] => new(null, parts[0], reference),
            _ => new(null, text),
        };
    }

    private string Respell(string part)
    {
        part = part.TrimEnd('.');
        if (isElectrode(part))
            return part;
        string[] spellings = [ZeroForLetterO().Replace(part, "${1}O"), PaddedNumber().Replace(part, "$1")];
        return spellings.FirstOrDefault(isElectrode) ?? part;
    }

    private string[]? SplitJoinedPair(string text) =>
        Enumerable
            .Range(2, Math.Max(0, text.Length - 3))
            .Select(at => new[] { text[..at], text[at..] })
            .FirstOrDefault(pair => char.IsLetter(pair[1][0]) && pair.All(isElectrode));

    private static ChannelKind? KindOf(string text) =>
        Heart().IsMatch(text) ? ChannelKind.Ecg
        : Eyes().IsMatch(text) ? ChannelKind.Eog
        : Muscle().IsMatch(text) ? ChannelKind.Emg
        : Trigger().IsMatch(text) ? ChannelKind.Trigger
        : OtherSensor().IsMatch(text) || !text.Any(char.IsLetterOrDigit) ? ChannelKind.Other
        : null;

    [GeneratedRegex(@"^EEG[ _-]?(\d{3})$", Loose)]
    private static partial Regex MghNumber();

    [GeneratedRegex(@"^(EEG|POL|RAW)[\s:_.-]*(?=\S)", Loose)]
    private static partial Regex TypePrefix();

    [GeneratedRegex(@"[\s\-–/:_+()]+")]
    private static partial Regex Separator();

    [GeneratedRegex(@"^(REF\d?|LE|LER|CLE|RE|AR|AV|AVG|AVE|AVR|CAR|CMS|GND|G\d|CS\d|AA|A12|M12|MM|EEG|)$", Loose)]
    private static partial Regex CommonReference();

    [GeneratedRegex(@"(?<=\S)\s*(\[\d+\]|\(\d+\))$")]
    private static partial Regex Numbering();

    [GeneratedRegex(
        "^(DELTA|THETA|ALPHA|BETA|GAMMA|POW|PSD|CQ|QUAL|IMP|RES|OHM|Z$|MEAN|STD|VAR|RMS|MIN|MAX|SAT|SCORE|AMP|LAT)",
        Loose
    )]
    private static partial Regex Measure();

    [GeneratedRegex(@"^\d$")]
    private static partial Regex CopyNumber();

    [GeneratedRegex(@"^(P{1,2})0(?=\d|z)", Loose)]
    private static partial Regex ZeroForLetterO();

    [GeneratedRegex(@"^([A-H])0+(?=\d)", Loose)]
    private static partial Regex PaddedNumber();

    [GeneratedRegex("ECG|EKG|EOG|EMG", Loose)]
    private static partial Regex NamedBodySignal();

    [GeneratedRegex("ECG|EKG", Loose)]
    private static partial Regex Heart();

    // Outer, upper and lower canthus, and the lateral, inferior and superior ocular sites.
    [GeneratedRegex(@"EOG|^([LR]OC|[LR][UL]C|[LIS]O[12]|EYE)(?![a-z])", Loose)]
    private static partial Regex Eyes();

    // DX and SX are the right and left leg in Italian sleep laboratories.
    [GeneratedRegex(@"EMG|^(CHIN|SUBMENTAL|TIB|LEG|DELTOID|MILO|[DS]X\d)", Loose)]
    private static partial Regex Muscle();

    [GeneratedRegex(@"^(STATUS|STIM?(?![a-z])|MARKERS?(?![a-z])|MARKERVALUE|MRK|TRG|DIN\d|EVENT)|TRIG|EVENT$", Loose)]
    private static partial Regex Trigger();

    [GeneratedRegex(
        @"^(RESP|TEMP|S[AP]O2|OX|PLET|PULSE|HR|HEART|GSR|EDA|ERG|EXG|PHOTIC|DC\d|BURSTS|SUPPR|IBI|ACC|GYRO|MIC|SOUND|SNOR"
            + @"|FLOW|AIRFLOW|ABD|THOR|POSITION|VNS|REF|GND|MISC|(SP|PG)[12])|AUX",
        Loose
    )]
    private static partial Regex OtherSensor();
}
