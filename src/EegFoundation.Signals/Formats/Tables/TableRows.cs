using System.Globalization;
using nietras.SeparatedValues;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>All rows of a table of samples, read in one pass.</summary>
internal sealed class TableRows
{
    private static readonly string[] DateFormats =
    [
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
        "yyyy-MM-ddTHH:mm:ss.FFFFFFFK",
        "yyyy/MM/dd HH:mm:ss.FFFFFFF",
        "dd.MM.yyyy HH:mm:ss.FFFFFFF",
        "H:mm:ss.FFFFFFF",
    ];

    private readonly string _path;
    private readonly TableLayout _layout;
    private readonly TableColumns _columns;
    private readonly List<float>[] _signals;
    private readonly string[] _previousMarkers;
    private readonly int[] _runs;

    public TableRows(string path, TableLayout layout, TableColumns columns)
    {
        (_path, _layout, _columns) = (path, layout, columns);
        _signals = [.. columns.Signals.Select(_ => new List<float>())];
        (_previousMarkers, _runs) = ([.. columns.Markers.Select(_ => "")], new int[columns.Markers.Length]);

        using var text = TextFile.Open(path);
        for (int i = 0; i < layout.LinesBeforeRows; i++)
            text.ReadLine();
        using var reader = Sep.New(layout.Separator)
            .Reader(o => o with { HasHeader = false, Unescape = true, Trim = SepTrim.All, DisableColCountCheck = true })
            .From(layout.Separator == ' ' ? new SingleSpaces(text) : text);
        int line = layout.LinesBeforeRows,
            needed = columns.Signals.Max(signal => signal.Column) + 1;
        try
        {
            foreach (var row in reader)
            {
                line++;
                if (row.Span.Trim($"{layout.Separator} \"\x1A").IsEmpty || TableLayout.IsComment(row.Span))
                    continue;
                if (ShortLastLine is { } earlier)
                    throw Limits.Damaged(path, $"line {earlier} has fewer than the {needed} cells that its header needs");
                if (row.ColCount < needed)
                    ShortLastLine = line;
                else
                    Add(row, line);
            }
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            throw Limits.Damaged(path, $"the row after line {line} does not end; a quotation mark may be unpaired");
        }
    }

    /// <summary>Numbers as written, or seconds after <see cref="FirstDate"/>.</summary>
    public List<double> Times { get; } = [];

    public List<double> Counts { get; } = [];

    public DateTime? FirstDate { get; private set; }

    /// <summary>One for each run of equal cells in a marker column.</summary>
    public List<(int Sample, int Length, string Text)> Markers { get; } = [];

    public int? ShortLastLine { get; }

    public int Count => _signals[0].Count;

    public float[][] Signals() => [.. _signals.Select(signal => signal.ToArray())];

    private void Add(SepReader.Row row, int line)
    {
        for (int column = _layout.Header.Length; column < row.ColCount; column++)
        {
            if (!row[column].Span.IsEmpty)
                throw Limits.Damaged(_path, $"line {line} has {row.ColCount} cells, but its header has {_layout.Header.Length}");
        }

        // Mind Monitor writes an event as a row of its own, without samples.
        bool hasValues = false;
        foreach (var signal in _columns.Signals)
            hasValues |= !row[signal.Column].Span.IsEmpty;
        if (AddMarkers(row, isSample: hasValues) && !hasValues)
            return;

        foreach (var (index, signal) in _columns.Signals.Index())
            _signals[index].Add((float)Number(row[signal.Column].Span, signal.Column, line));
        if (_columns.Counter is { } counter)
            Counts.Add(Number(Cell(row, counter), counter, line));
        if (_columns.Time is { } time)
            Times.Add(Time(Cell(row, time), time, line));
    }

    private bool AddMarkers(SepReader.Row row, bool isSample)
    {
        bool any = false;
        foreach (var (index, column) in _columns.Markers.Index())
        {
            var cell = Cell(row, column);
            string text =
                _layout.Styles[column].Parse(cell) is not { } code ? cell.ToString()
                : code is 0 or double.NaN ? ""
                : Numbers.Write(code);
            if (text.Length > 0 && text == _previousMarkers[index] && isSample)
            {
                Markers[_runs[index]] = Markers[_runs[index]] with { Length = Count + 1 - Markers[_runs[index]].Sample };
            }
            else if (text.Length > 0)
            {
                _runs[index] = Markers.Count;
                Markers.Add((Count, 0, text));
            }

            _previousMarkers[index] = text;
            any |= text.Length > 0;
        }

        return any;
    }

    private double Time(ReadOnlySpan<char> cell, int column, int line)
    {
        if (FirstDate is null && _layout.Styles[column].Parse(cell) is { } number && Math.Abs(number) < 1e20)
            return number;
        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        if (
            (FirstDate is null && Times.Count > 0)
            || !DateTime.TryParseExact(
                cell.ToString().Replace(',', '.'),
                DateFormats,
                CultureInfo.InvariantCulture,
                Styles,
                out var date
            )
        )
        {
            throw Limits.Damaged(
                _path,
                $"line {line} has \"{cell.ToString()}\" in \"{_layout.Header[column]}\", not seconds or a time like 2024-01-31 12:00:00.004"
            );
        }

        FirstDate ??= date;

        // A time of day that has no date wraps round at midnight.
        double seconds = (date - FirstDate.Value).TotalSeconds;
        return date.Year == 1 && Times.Count > 0 ? seconds + 86_400 * Math.Round((Times[^1] - seconds) / 86_400) : seconds;
    }

    private double Number(ReadOnlySpan<char> cell, int column, int line) =>
        _layout.Styles[column].Parse(cell)
        ?? throw Limits.Damaged(
            _path,
            $"line {line} has \"{cell.ToString()}\" in column {column + 1} (\"{_layout.Header[column]}\"), which is not a number like the others"
        );

    private static ReadOnlySpan<char> Cell(SepReader.Row row, int column) => column < row.ColCount ? row[column].Span : [];

    /// <summary>Columns that are aligned with spaces, with one space between them and none before the first.</summary>
    private sealed class SingleSpaces(TextReader text) : TextReader
    {
        private char _previous = ' ';

        public override int Read()
        {
            int next = text.Read();
            while (next == ' ' && char.IsWhiteSpace(_previous))
                next = text.Read();
            _previous = (char)next;
            return next;
        }
    }
}
