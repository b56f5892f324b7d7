using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Channels;

/// <summary>A label taken apart: either a kind that is not EEG, or the names of one or two electrodes.</summary>
internal readonly record struct ParsedLabel(ChannelKind? NotEeg, string Electrode = "", string? Reference = null);

/// <summary>The spelling rules of channel labels: type prefixes, padding, reference suffixes and bipolar pairs.</summary>
/// <param name="isElectrode">Whether any system, alias or user table has a name.</param>
internal sealed partial class LabelParser(Func<string, bool> isElectrode)
{
    private const RegexOptions Loose = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    public ParsedLabel Parse(string label)
    {
        string text = Tidy(label);
        if (isElectrode(text))
            return new(null, text);
        if (MghNumber().Match(text) is { Success: true } number)
            return new(null, $"EEG{number.Groups[1].Value}");

        text = TypePrefix().Replace(text, "");
        if (isElectrode(text))
            return new(null, text);

        string[] parts = [.. Separator().Split(text).Select(Respell)];
        if (!isElectrode(parts[0]) || parts.Skip(1).Any(part => NamedBodySignal().IsMatch(part)))
        {
            if (KindOf(text) is { } kind)
                return new(kind);
            if (SplitJoinedPair(parts[0]) is not { } pair)
                return new(null, text);
            parts = [.. pair, .. parts.Skip(1)];
        }

        // What remains after the common reference and the copy number that readers add to repeated labels.
        string[] rest = [.. parts.Skip(1).Where(part => !CommonReference().IsMatch(part) && !CopyNumber().IsMatch(part))];
        return rest switch
        {
            [] or ["A1", "A2"] or ["M1", "M2"] => new(null, parts[0]),
            [var reference] => new(null, parts[0], reference),
            _ => new(null, text),
        };
    }

    public static string Tidy(string label) => label.Trim().TrimEnd('.', '\0').Trim().Normalize();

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

    [GeneratedRegex(@"^(REF\d?|LE|RE|AR|AV|AVG|AVE|AVR|CAR|CMS|GND|G\d|CS\d|AA|A12|M12|MM|EEG|)$", Loose)]
    private static partial Regex CommonReference();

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

    [GeneratedRegex(@"^(STATUS|STIM?(?![a-z])|MARKERS?(?![a-z])|MRK|EVENT)|TRIG|EVENT$", Loose)]
    private static partial Regex Trigger();

    [GeneratedRegex(
        @"^(RESP|TEMP|S[AP]O2|OX|PLET|PULSE|HR|HEART|GSR|EDA|ERG|EXG|PHOTIC|DC\d|BURSTS|SUPPR|IBI|ACC|GYRO|MIC|SOUND|SNOR"
            + @"|FLOW|AIRFLOW|ABD|THOR|POSITION|VNS|REF|GND|MISC|(SP|PG)[12])|AUX",
        Loose
    )]
    private static partial Regex OtherSensor();
}
