using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>The columns of tables that devices write without a header, known by their title, width and timestamps.</summary>
internal sealed partial class DeviceColumns(string[][] rows, int width, NumberStyle style)
{
    public const string Validity = "Validation Indicator";

    private const string Counter = "Sample Index",
        Time = "Timestamp",
        Marker = "Marker";

    private static readonly string[] Unicorn =
    [
        .. Enumerable.Range(1, 8).Select(channel => $"EEG {channel}"),
        .. "Accelerometer X,Accelerometer Y,Accelerometer Z,Gyroscope X,Gyroscope Y,Gyroscope Z,Battery Level,Counter".Split(','),
        Validity,
    ];

    // From the width of a BrainFlow table to its EEG channels: Muse, Crown, Ganglion, Cyton, Ganglion by Wi-Fi, Cyton with Daisy.
    private static readonly Dictionary<int, int> BrainFlowChannels = new()
    {
        [8] = 4,
        [12] = 8,
        [15] = 4,
        [24] = 8,
        [25] = 4,
        [32] = 16,
    };

    /// <summary>Null if the table is of no known device.</summary>
    /// <param name="title">The lines above the rows.</param>
    /// <param name="labelCount">How many labels the user gave, if any. With one for every column, they say what each is.</param>
    public string[]? Header(string title, int? labelCount) =>
        EmotivLabels().Match(title) is { Success: true } labels
            ? labels.Groups[1].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        : IsOpenBci(title) ? OpenBci(title)
        : labelCount == width || width < 2 ? null
        : UnicornHeader() ?? Stamped(labelCount);

    /// <summary>The rate and the sites of a headset that has only these; null for other tables.</summary>
    public static (string Name, double Rate, string[] Labels)? Headset(string[] header) =>
        Unicorn[..8].Append(Validity).All(name => header.Contains(name, StringComparer.OrdinalIgnoreCase))
            ? ("Unicorn", 250, "Fz C3 Cz C4 Pz PO7 Oz PO8".Split(' '))
            : null;

    public static bool IsOpenBci(string title) =>
        title.Contains("%OpenBCI", StringComparison.OrdinalIgnoreCase) || title.Contains("%OBCI", StringComparison.Ordinal);

    /// <summary>The seconds in the unit that makes a number a time of this century since 1970; null if none does.</summary>
    public static double? UnixUnit(double? time) =>
        new double?[] { 1, 1e-3, 1e-6, 1e-9 }.FirstOrDefault(unit => time * unit is > 1e9 and < 4e9);

    /// <summary>After the channels come the accelerometer and the times, but the SD card's files may have neither.</summary>
    private string[] OpenBci(string title)
    {
        string? Clock(int column) =>
            IsUnixTime(column) ? Time
            : Cells(column) is [_, ..] cells && cells.All(cell => cell.AsSpan().Count(':') == 2) ? $"{Time} (Formatted)"
            : null;
        int values = Enumerable.Range(1, width - 1).Count(column => Clock(column) is null);
        double channels = Numbers.Parse(OpenBciChannels().Match(title).Groups[1].Value) ?? Math.Clamp(values / 8 * 8, 4, 16);
        return Named((int)channels, channel => $"EXG Channel {channel}", column => column == 0 ? Counter : Clock(column));
    }

    private string[]? UnicornHeader() =>
        width is < 17 or > 19
        || !Counts(15)
        || Cells(15).Distinct().Count() < 2
        || !Values(16).All(valid => valid is 0 or 1)
            ? null
        : width == 17 ? Unicorn
        : width == 18 ? [.. Unicorn, IsUnixTime(17) ? Time : Marker]
        : [.. Unicorn, Time, Marker];

    /// <summary>
    /// After a counter and the channels, BrainFlow ends in the time and the marker, Neurosity in the marker and the time.
    /// </summary>
    private string[]? Stamped(int? labelCount)
    {
        if (Enumerable.Range(0, width).Where(IsUnixTime).ToArray() is not [var time])
            return null;
        bool hasCounter = time > 0 && width > 2 && Counts(0);
        int? marker =
            !hasCounter || width < 4 || labelCount == width - 2 ? null
            : time == width - 2 ? width - 1
            : time == width - 1 && Values(width - 2).Count(code => code != 0) < rows.Length / 4
                ? width - 2
            : null;
        if (width == 11 && marker == 9 && labelCount is null)
            return [Counter, .. "CP3 C3 F5 PO3 PO4 F6 C4 CP4".Split(' '), Marker, Time];
        return Named(
            labelCount ?? (marker is null ? width : BrainFlowChannels.GetValueOrDefault(time + 2, width)),
            channel => $"EEG {channel + 1}",
            column =>
                column == time ? Time
                : column == marker ? Marker
                : column == 0 && hasCounter ? Counter
                : null
        );
    }

    /// <summary>Of the columns that have no other name, the first so many are the channels.</summary>
    private string[] Named(int channels, Func<int, string> channelName, Func<int, string?> otherName)
    {
        int next = 0;
        return
        [
            .. Enumerable.Range(0, width).Select(i => otherName(i) ?? (next < channels ? channelName(next++) : $"Other {i}")),
        ];
    }

    // A spoilt cell must not change what its column is taken for.
    private bool IsUnixTime(int column) =>
        rows.Take(5).Any(row => UnixUnit(style.Parse(row.ElementAtOrDefault(column))) is not null)
        && Values(column) is var times
        && times.Count(time => UnixUnit(time) is not null) > 0.9 * times.Length;

    /// <summary>Whether a column has whole numbers that mostly stay or rise by one or two.</summary>
    private bool Counts(int column) =>
        Values(column) is var counts
        && counts.All(count => count >= 0 && double.IsInteger(count))
        && counts.Zip(counts.Skip(1)).Count(pair => pair.Second - pair.First is >= 0 and <= 2) > 0.9 * (counts.Length - 1);

    private double[] Values(int column) =>
        [.. Cells(column).Select(cell => style.Parse(cell) ?? double.NaN).Where(double.IsFinite)];

    private string[] Cells(int column) =>
        [
            .. rows.Select(row => row.ElementAtOrDefault(column) ?? "")
                .Where(cell => cell.Length > 0 && !NumberStyle.IsError(cell)),
        ];

    [GeneratedRegex(@"\blabels:([^,\n]+)")]
    private static partial Regex EmotivLabels();

    [GeneratedRegex(@"Number of channels\s*=\s*(\d+)", RegexOptions.IgnoreCase)]
    private static partial Regex OpenBciChannels();
}
