using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>What the first lines of a table of samples tell: its separator, where its rows begin, its header and any stated rate.</summary>
internal sealed partial class TableLayout
{
    private const int LinesToLookAt = 300;

    private TableLayout(string path, char separator, int linesBeforeRows, string[][] rows, string[] above, int? labelCount)
    {
        (Separator, LinesBeforeRows, FirstRows) = (separator, linesBeforeRows, rows);
        Preamble = string.Join('\n', above);
        int width = rows.Where(row => !IsEventRow(row))
            .DefaultIfEmpty(rows[0])
            .Select(Width)
            .CountBy(count => count)
            .MaxBy(count => count.Value)
            .Key;
        var tableStyle = NumberStyle.Infer(rows.SelectMany(row => row));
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
            : headers.LastOrDefault() ?? [];
        if (
            (Header.Length == 0 || (IsNumbering(Header) && Header[0].Length > 0))
            && new DeviceColumns(rows, width, tableStyle).Header(Preamble, labelCount) is { } known
        )
        {
            (Header, HasDeviceHeader) = (known, true);
        }

        if (Header.Length == 0)
            Header = [.. Enumerable.Repeat("", width)];
        HasHeader = Header.Any(name => name.Length > 0);
        if (HasHeader)
            Header = Header[..Math.Max(width, Width(Header))];
        Limits.ChannelCount(path, "the number of columns", Header.Length);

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

    /// <summary>Whether the header is not in the file, but that of the device that wrote it.</summary>
    public bool HasDeviceHeader { get; }

    /// <summary>
    /// OpenBCI writes "%Sample Rate = 250 Hz", Emotiv "sampling rate:eeg_128" or "sampling:128", OpenViBE "Time:256Hz".
    /// </summary>
    public double? Rate =>
        Numbers.Parse(StatedRate().Match(Preamble).Groups[1].Value)
        ?? Numbers.Parse(OpenVibeRate().Match(Header[0]).Groups[1].Value);

    public bool IsOpenBci => DeviceColumns.IsOpenBci(Preamble);

    private string Preamble { get; }

    /// <summary>Null if no rows of numbers are found.</summary>
    public static TableLayout? Find(string path, int? labelCount)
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

            // OpenBCI's GUI may put a row of zeros where the names belong.
            if (
                rows is [var (_, top), _, ..]
                && top.Length > 1
                && top.All(cell => Numbers.Parse(cell) == 0)
                && DeviceColumns.IsOpenBci(lines[0])
            )
            {
                rows.RemoveAt(0);
            }

            if (FirstRow([.. rows.Select(row => row.Cells)], fewestCells) is { } first)
            {
                return new(
                    path,
                    separator,
                    rows[first].Index,
                    [.. rows.Skip(first).Select(row => row.Cells)],
                    [
                        .. lines
                            .Take(rows[first].Index)
                            .Where(line => !Split(line, separator).All(cell => Numbers.Parse(cell) == 0)),
                    ],
                    labelCount
                );
            }
        }

        return null;
    }

    public static bool IsComment(ReadOnlySpan<char> line) => line is ['#' or '%', ..] && !NumberStyle.StartsWithError(line);

    private static bool IsNumeric(string[] cells) =>
        cells.Count(NumberStyle.LooksNumeric) is > 0 and var numbers
        && numbers * 2 >= cells.Count(cell => !NumberStyle.IsMissing(cell) && !NumberStyle.IsError(cell));

    /// <summary>The first of a run that is mostly numbers, or an event or a spoilt row between that and the header.</summary>
    private static int? FirstRow(string[][] rows, int fewestCells)
    {
        int[] judged = [.. Enumerable.Range(0, rows.Length).Where(i => !IsEventRow(rows[i]) || IsNumeric(rows[i]))];
        bool[] numeric = [.. judged.Select(i => rows[i].Length >= fewestCells && IsNumeric(rows[i]))];
        bool Begins(int at) =>
            numeric[at]
            && numeric.Skip(at).Count(n => n) * 4 >= (judged.Length - at) * 3
            && !IsHeaderOf(rows[judged[at]], rows.ElementAtOrDefault(judged[at] + 1));
        if (Enumerable.Range(0, judged.Length).Where(Begins).Select(at => (int?)judged[at]).FirstOrDefault() is not { } first)
            return null;

        int width = Width(rows[first]);
        bool IsSpoilt(string[] cells) => cells.Length >= width && cells.Any(IsDecimal);
        int above = Array.FindLastIndex(rows[..first], cells => !IsEventRow(cells) && !IsSpoilt(cells));
        return above >= 0 && Width(rows[above]) >= width ? above + 1 : first;
    }

    private static bool IsDecimal(string cell) => NumberStyle.LooksNumeric(cell) && cell.AsSpan().ContainsAny('.', ',');

    /// <summary>Mind Monitor gives an event a row of its own: a time, a text, and no values.</summary>
    private static bool IsEventRow(string[] cells) =>
        cells.Where(cell => cell.Length > 0).ToArray() is { Length: 2 or 3 } filled
        && filled.Length * 2 < cells.Length
        && filled.Any(cell => char.IsAsciiDigit(cell[0]))
        && filled.Any(cell => !char.IsAsciiDigit(cell[0]) && !NumberStyle.LooksNumeric(cell));

    private static bool IsNumbering(string[] cells) =>
        cells.Length > 2
        && cells.SkipWhile(cell => cell.Length == 0).Select((cell, i) => cell == Numbers.Write(i)).All(same => same);

    /// <summary>Whole numbers can be names: after a word such as "time", or as the 0, 1, 2 that pandas writes.</summary>
    private static bool IsHeaderOf(string[] cells, string[]? next) =>
        (
            next is not null
            && NumberStyle.LooksNumeric(next[0])
            && !NumberStyle.LooksNumeric(cells[0])
            && !NumberStyle.IsMissing(cells[0])
            && !NumberStyle.IsError(cells[0])
            && !cells.Any(IsDecimal)
        ) || (next?.Any(cell => cell.Contains('.')) == true && IsNumbering(cells));

    private static int Width(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    private static string[] Split(string line, char separator) =>
        TextTable.Split(separator == ' ' ? line.Trim() : line, separator, linesBefore: 0) is [var (_, cells), ..] ? cells : [];

    [GeneratedRegex(@"sampl(?:e|ing)[ _]?(?:rate|frequency)?\s*[=:]\s*(?:eeg_)?(\d+(?:\.\d+)?)", RegexOptions.IgnoreCase)]
    private static partial Regex StatedRate();

    [GeneratedRegex(@"^Time:(\d+)Hz$", RegexOptions.IgnoreCase)]
    private static partial Regex OpenVibeRate();
}
