using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>What the first lines of a table of samples tell: its separator, where its rows begin, its header and any stated rate.</summary>
internal sealed partial class TableLayout
{
    private const int LinesToLookAt = 300;

    private TableLayout(string path, char separator, int linesBeforeRows, string[][] rows, string[] above)
    {
        (Separator, LinesBeforeRows, FirstRows) = (separator, linesBeforeRows, rows);
        Preamble = string.Join('\n', above);
        int width = rows.Select(Width).CountBy(count => count).MaxBy(count => count.Value).Key;
        string[][] headers =
        [
            .. above
                .Where(line => !line.StartsWith('%') && !StatedRate().IsMatch(line))
                .Select(line => Split(line.TrimStart('#'), separator))
                .Where(cells => Width(cells) >= width)
                .TakeLast(2),
        ];

        // A row of units may lie under the names.
        bool hasUnits =
            headers.Length == 2
            && headers[1]
                .Any(cell => cell is ['(' or '[', ..] or "s" or "ms" or "-" || UserCorrections.ParseUnit(cell) is not null);
        Header = hasUnits
            ?
            [
                .. headers[0]
                    .Select(
                        (name, i) =>
                            headers[1].ElementAtOrDefault(i)?.Trim('(', ')', '[', ']', '-') is { Length: > 0 } unit
                                ? $"{name} ({unit})"
                                : name
                    ),
            ]
            : headers.LastOrDefault() ?? DeviceHeader(width) ?? [.. Enumerable.Repeat("", width)];
        HasHeader = Header.Any(name => name.Length > 0);
        if (HasHeader)
            Header = Header[..Math.Max(width, Width(Header))];
        Limits.ChannelCount(path, "the number of columns", Header.Length);

        var tableStyle = NumberStyle.Infer(rows.SelectMany(row => row));
        Styles =
        [
            .. Header.Select(
                (_, column) => NumberStyle.Infer(rows.Select(row => row.ElementAtOrDefault(column) ?? ""), tableStyle)
            ),
        ];
    }

    public char Separator { get; }

    public int LinesBeforeRows { get; }

    public string[][] FirstRows { get; }

    public NumberStyle[] Styles { get; }

    public string[] Header { get; }

    public bool HasHeader { get; }

    /// <summary>OpenBCI writes "%Sample Rate = 250 Hz", Emotiv "sampling rate:eeg_128" or "sampling:128".</summary>
    public double? Rate => Numbers.Parse(StatedRate().Match(Preamble).Groups[1].Value);

    public bool IsOpenBci =>
        Preamble.Contains("%OpenBCI", StringComparison.OrdinalIgnoreCase) || Preamble.Contains("%OBCI", StringComparison.Ordinal);

    private string Preamble { get; }

    /// <summary>Null if no rows of numbers are found.</summary>
    public static TableLayout? Find(string path)
    {
        var lines = new List<string>();
        using (var reader = TextFile.Open(path))
        {
            while (lines.Count < LinesToLookAt && reader.ReadLine() is { } line)
                lines.Add(line.TrimEnd('\x1A'));
        }

        // Commas come after tabs and semicolons, because they may be decimal marks. A lone column has no separator at all.
        foreach (var (separator, fewestCells) in new[] { ('\t', 2), (';', 2), ('|', 2), (',', 2), (' ', 2), ('\t', 1) })
        {
            var rows = lines
                .Select((line, index) => (Index: index, Cells: Split(line, separator)))
                .Where(row => Width(row.Cells) > 0 && !IsComment(lines[row.Index]))
                .ToList();
            bool[] numeric = [.. rows.Select(row => row.Cells.Length >= fewestCells && IsNumeric(row.Cells))];
            int first = Enumerable
                .Range(0, rows.Count)
                .FirstOrDefault(
                    i =>
                        numeric[i]
                        && numeric.Skip(i).Count(n => n) * 4 >= (rows.Count - i) * 3
                        && !IsHeaderOf(rows[i].Cells, rows.ElementAtOrDefault(i + 1).Cells),
                    -1
                );
            if (first >= 0)
            {
                return new(
                    path,
                    separator,
                    rows[first].Index,
                    [.. rows.Skip(first).Select(row => row.Cells)],
                    [.. lines.Take(rows[first].Index)]
                );
            }
        }

        return null;
    }

    public static bool IsComment(ReadOnlySpan<char> line) => line is ['#' or '%', ..];

    private static bool IsNumeric(string[] cells) =>
        cells.Count(NumberStyle.LooksNumeric) is > 0 and var numbers
        && numbers * 2 >= cells.Count(cell => !NumberStyle.IsMissing(cell));

    /// <summary>Numbers can be names: after a word such as "time", or as the 0, 1, 2 that pandas writes.</summary>
    private static bool IsHeaderOf(string[] cells, string[]? next) =>
        (
            next is not null
            && NumberStyle.LooksNumeric(next[0])
            && !NumberStyle.LooksNumeric(cells[0])
            && !NumberStyle.IsMissing(cells[0])
        )
        || (
            cells.Length > 2
            && next?.Any(cell => cell.Contains('.')) == true
            && cells.SkipWhile(cell => cell.Length == 0).Select((cell, i) => cell == Numbers.Write(i)).All(same => same)
        );

    private static int Width(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    private static string[] Split(string line, char separator) =>
        TextTable.Split(separator == ' ' ? line.Trim() : line, separator, linesBefore: 0) is [var (_, cells), ..] ? cells : [];

    /// <summary>Older Emotiv files list their columns in the title; older OpenBCI files have none, but a fixed order.</summary>
    private string[]? DeviceHeader(int width)
    {
        if (EmotivLabels().Match(Preamble) is { Success: true } labels)
            return labels.Groups[1].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (!IsOpenBci)
            return null;
        double channels = Numbers.Parse(OpenBciChannels().Match(Preamble).Groups[1].Value)
            ?? (
                width > 16 ? 16
                : width > 10 ? 8
                : 4
            );
        return
        [
            .. Enumerable
                .Range(0, width)
                .Select(i =>
                    i == 0 ? "Sample Index"
                    : i <= channels ? $"EXG Channel {i - 1}"
                    : $"Other {i}"
                ),
        ];
    }

    [GeneratedRegex(@"sampl(?:e|ing)[ _]?(?:rate|frequency)?\s*[=:]\s*(?:eeg_)?(\d+(?:\.\d+)?)", RegexOptions.IgnoreCase)]
    private static partial Regex StatedRate();

    [GeneratedRegex(@"\blabels:([^,\n]+)")]
    private static partial Regex EmotivLabels();

    [GeneratedRegex(@"Number of channels\s*=\s*(\d+)", RegexOptions.IgnoreCase)]
    private static partial Regex OpenBciChannels();
}
