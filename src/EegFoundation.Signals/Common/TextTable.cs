using System.Globalization;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace EegFoundation.Signals;

/// <summary>A small table with named columns, separated by tabs, commas or semicolons, as people and spreadsheets save it.</summary>
internal sealed partial class TextTable
{
    private readonly string _source;
    private readonly string[] _header;
    private readonly char _separator;

    private TextTable(string source, char separator, string[] header, IEnumerable<(int Line, string[] Cells)> rows)
    {
        (_source, _separator, _header) = (source, separator, header);
        Rows = [.. rows.Select(row => new Row(this, row.Line, row.Cells))];
        if (header.Where(name => name.Length > 0).CountBy(name => name).FirstOrDefault(c => c.Value > 1).Key is { } twice)
            throw new EegDataException($"{source} has two columns named \"{twice}\". Remove or rename one.");
    }

    public IReadOnlyList<Row> Rows { get; }

    public static TextTable Read(string path, params string[] requiredColumns) => Parse(TextFile.Read(path), path, requiredColumns);

    /// <summary>The header is the first line that has the required columns; titles above it and empty rows are passed over.</summary>
    public static TextTable Parse(string text, string source, params string[] requiredColumns)
    {
        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        for (int skipped = 0; skipped < Math.Min(lines.Length, 50); skipped++)
        {
            foreach (char separator in "\t,;|")
            {
                string[] header = [.. lines[skipped].Split(separator).Select(name => name.Trim().Trim('"').Trim().ToLowerInvariant())];
                if (!requiredColumns.All(header.Contains)) continue;
                var rows = Split(string.Join('\n', lines.Skip(skipped + 1)), separator, linesBefore: skipped + 1);
                return new TextTable(source, separator, header, rows);
            }
        }

        throw new EegDataException(
            $"{source} has no header row with the columns {Wording.Some(requiredColumns)}. " +
            "Add one, with tabs, commas or semicolons between the names.");
    }

    public bool Has(string column) => _header.Contains(column);

    private static List<(int, string[])> Split(string text, char separator, int linesBefore)
    {
        using var reader = Sep.New(separator)
            .Reader(o => o with { HasHeader = false, Unescape = true, Trim = SepTrim.All, DisableColCountCheck = true })
            .FromText(text);
        var rows = new List<(int, string[])>();
        int line = linesBefore + 1;
        foreach (var row in reader)
        {
            string[] cells = new string[row.ColCount];
            for (int i = 0; i < cells.Length; i++) cells[i] = row[i].ToString().Trim().Normalize();
            if (cells.Any(cell => cell.Length > 0)) rows.Add((line, cells));
            line += 1 + cells.Sum(cell => cell.AsSpan().Count('\n'));
        }

        return rows;
    }

    [GeneratedRegex(@"^[+-]?[1-9]\d{0,2},\d{3}$")]
    private static partial Regex MayBeThousands();

    internal sealed class Row(TextTable table, int line, string[] cells)
    {
        /// <summary>The cell, or an empty text where the column or the cell is absent.</summary>
        public string Optional(string column)
        {
            if (cells.Skip(table._header.Length).Any(cell => cell.Length > 0))
                throw Error("it has more cells than the header has names. Put quotes around cells that hold the separator.");
            return cells.ElementAtOrDefault(Array.IndexOf(table._header, column)) ?? "";
        }

        public string Text(string column) =>
            Optional(column) is { Length: > 0 } text ? text : throw Error($"\"{column}\" is empty. Fill it in or remove the row.");

        /// <summary>Takes a decimal comma too, unless it could as well mark thousands.</summary>
        public double Number(string column)
        {
            string text = Text(column).Replace('\u2212', '-');
            if (table._separator != ';' && MayBeThousands().IsMatch(text))
                throw Error($"the comma in \"{text}\" could mark decimals or thousands. Write a decimal point and no grouping.");
            return double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value)
                ? value
                : throw Error($"\"{column}\" is \"{text}\", which is not a number. Write it like 12.5.");
        }

        public EegDataException Error(string problem) => new($"{table._source}, line {line}: {problem}");
    }
}
