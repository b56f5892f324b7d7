using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace EegFoundation.Signals;

/// <summary>A small table with named columns, separated by tabs, commas or semicolons, as people and spreadsheets save it.</summary>
internal sealed partial class TextTable
{
    private const int MostTitleLines = 50;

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

    /// <summary>In lower case.</summary>
    public IEnumerable<string> Columns => _header.Where(name => name.Length > 0);

    public static TextTable Read(string path, params string[] requiredColumns) =>
        Parse(TextFile.Read(path), path, requiredColumns);

    /// <summary>The header is the first line that has the required columns; titles above it and empty rows are passed over.</summary>
    public static TextTable Parse(string text, string source, params string[] requiredColumns)
    {
        string[] lines = TextFile.SplitLines(text);
        var (line, separator, header) = FindHeader(lines, requiredColumns)
            ?? throw new EegDataException(
                $"{source} has no header row with the columns {Wording.Some(requiredColumns)}. Add one, with tabs, commas or semicolons between the names."
            );
        try
        {
            return new(
                source,
                separator,
                header,
                Split(string.Join('\n', lines.Skip(line + 1)), separator, linesBefore: line + 1)
            );
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            throw new EegDataException($"{source} has a row that does not end. Look for an unpaired quotation mark.", error);
        }
    }

    /// <summary>Looks at a file's first lines only.</summary>
    public static bool HasColumns(string path, params string[] columns)
    {
        using var reader = TextFile.Open(path);
        return FindHeader([.. Enumerable.Range(0, MostTitleLines).Select(_ => reader.ReadLine() ?? "")], columns) is not null;
    }

    public bool Has(string column) => _header.Contains(column);

    /// <summary>The rows that are not empty, with their line numbers. A run of spaces is one separator.</summary>
    public static List<(int Line, string[] Cells)> Split(string text, char separator, int linesBefore)
    {
        using var reader = Sep.New(separator)
            .Reader(o => o with { HasHeader = false, Unescape = true, Trim = SepTrim.All, DisableColCountCheck = true })
            .FromText(text);
        var rows = new List<(int, string[])>();
        int line = linesBefore + 1;
        foreach (var row in reader)
        {
            string[] cells = new string[row.ColCount];
            for (int i = 0; i < cells.Length; i++)
                cells[i] = row[i].ToString().Trim().Normalize();
            if (separator == ' ')
                cells = [.. cells.Where(cell => cell.Length > 0)];
            if (cells.Any(cell => cell.Length > 0))
                rows.Add((line, cells));
            line += 1 + cells.Sum(cell => cell.AsSpan().Count('\n'));
        }

        return rows;
    }

    private static (int Line, char Separator, string[] Header)? FindHeader(string[] lines, string[] requiredColumns) =>
        (
            from line in lines.Take(MostTitleLines).Index()
            from separator in "\t,;|"
            let header = line.Item.Split(separator).Select(name => name.Trim().Trim('"').Trim().ToLowerInvariant()).ToArray()
            where requiredColumns.All(header.Contains)
            select ((int, char, string[])?)(line.Index, separator, header)
        ).FirstOrDefault();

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

        /// <summary>The cell, or null where it is empty or BIDS's "n/a".</summary>
        public string? Given(string column) =>
            Optional(column) is { Length: > 0 } text && !text.Equals("n/a", StringComparison.OrdinalIgnoreCase) ? text : null;

        public string Text(string column) =>
            Optional(column) is { Length: > 0 } text
                ? text
                : throw Error($"\"{column}\" is empty. Fill it in or remove the row.");

        /// <summary>Takes a decimal comma too, unless it could as well mark thousands.</summary>
        public double Number(string column)
        {
            string text = Text(column);
            if (table._separator != ';' && MayBeThousands().IsMatch(text))
                throw Error($"the comma in \"{text}\" could mark decimals or thousands. Write a decimal point and no grouping.");
            return Numbers.Parse(text) ?? throw Error($"\"{column}\" is \"{text}\", which is not a number. Write it like 12.5.");
        }

        public EegDataException Error(string problem) => new($"{table._source}, line {line}: {problem}");
    }
}
