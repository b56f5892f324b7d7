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
    private readonly TableMarkers _markers;
    private readonly bool _isOpenBci;
    private double? _lastTime;

    public TableRows(string path, TableLayout layout, TableColumns columns)
    {
        (_path, _layout, _columns, _isOpenBci) = (path, layout, columns, layout.IsOpenBci);
        _signals = [.. columns.Signals.Select(_ => new List<float>())];
        _markers = new(layout, columns);

        using var text = TextFile.Open(path);
        for (int i = 0; i < layout.LinesBeforeRows; i++)
            text.ReadLine();
        using var reader = Sep.New(layout.Separator)
            .Reader(o => o with { HasHeader = false, Unescape = true, Trim = SepTrim.All, DisableColCountCheck = true })
            .From(layout.Separator == ' ' ? new SingleSpaces(text) : text);
        int line = layout.LinesBeforeRows,
            needed = columns
                .Signals.Where(s => !_isOpenBci || s.Kind is not null)
                .Select(s => s.Column + 1)
                .DefaultIfEmpty(1)
                .Max();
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

    /// <summary>Numbers as written, or seconds after <see cref="FirstDate"/>; NaN where a row has none.</summary>
    public List<double> Times { get; } = [];

    public List<double> Counts { get; } = [];

    public DateTime? FirstDate { get; private set; }

    public List<TableMarker> Markers => _markers.All;

    /// <summary>The first of a spreadsheet's error values, and how many there are.</summary>
    public (int Line, int Column, string Text, int Count) Errors { get; private set; }

    public int? ShortLastLine { get; }

    public int Count => _signals[0].Count;

    public float[][] Signals() => [.. _signals.Select(signal => signal.ToArray())];

    public static ReadOnlySpan<char> Cell(SepReader.Row row, int column) => column < row.ColCount ? row[column].Span : [];

    private void Add(SepReader.Row row, int line)
    {
        // OpenBCI's SD card adds the accelerometer to some rows only.
        for (int column = _layout.Header.Length; column < row.ColCount && !(_layout.HasDeviceHeader && _isOpenBci); column++)
        {
            if (!row[column].Span.IsEmpty)
                throw Limits.Damaged(_path, $"line {line} has {row.ColCount} cells, but its header has {_layout.Header.Length}");
        }

        // Mind Monitor writes an event as a row of its own, without samples.
        bool hasValues = false;
        foreach (var signal in _columns.Signals)
            hasValues |= !Cell(row, signal.Column).IsEmpty;
        foreach (int column in _columns.Markers)
            IsError(Cell(row, column), column, line);
        if (_markers.Add(row, Count, isSample: hasValues) && !hasValues)
            return;

        for (int index = 0; index < _signals.Length; index++)
        {
            int column = _columns.Signals[index].Column;
            _signals[index].Add((float)Number(Cell(row, column), column, line));
        }

        if (_columns.Counter is { } counter)
            Counts.Add(_layout.Styles[counter].Parse(Cell(row, counter)) ?? double.NaN);
        if (_columns.Time is { } time)
            Times.Add(Time(Cell(row, time), time, line));
    }

    private double Time(ReadOnlySpan<char> cell, int column, int line)
    {
        if (IsError(cell, column, line))
            return double.NaN;
        if (
            _layout.Styles[column].Parse(cell) is { } number
            && (double.IsNaN(number) || (FirstDate is null && Math.Abs(number) < 1e20))
        )
        {
            return double.IsNaN(number) ? number : (_lastTime = number).Value;
        }

        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        if (
            (FirstDate is null && _lastTime is not null)
            || !DateTime.TryParseExact(
                cell.ToString().Replace(',', '.'),
                DateFormats,
                CultureInfo.InvariantCulture,
                Styles,
                out var date
            )
        )
        {
            string name = _layout.Header[column];

            // OpenBCI's counter and stated rate do without the times, which a spreadsheet may have mangled.
            return _isOpenBci
                ? double.NaN
                : throw Limits.Damaged(
                    _path,
                    $"line {line} has \"{cell.ToString()}\" in \"{name}\", not seconds or a time like 2024-01-31 12:00:00.004"
                );
        }

        FirstDate ??= date;

        // A time of day that has no date wraps round at midnight.
        double seconds = (date - FirstDate.Value).TotalSeconds;
        _lastTime = date.Year == 1 && _lastTime is { } last ? seconds + 86_400 * Math.Round((last - seconds) / 86_400) : seconds;
        return _lastTime.Value;
    }

    /// <summary>Counts the cell if it is an error value.</summary>
    private bool IsError(ReadOnlySpan<char> cell, int column, int line)
    {
        if (cell is not ['#' or 'E', ..] || !NumberStyle.IsError(cell))
            return false;
        Errors = Errors.Count == 0 ? (line, column, cell.ToString(), 1) : Errors with { Count = Errors.Count + 1 };
        return true;
    }

    private double Number(ReadOnlySpan<char> cell, int column, int line) =>
        (IsError(cell, column, line) ? double.NaN : _layout.Styles[column].Parse(cell))
        ?? throw Limits.Damaged(
            _path,
            $"line {line} has \"{cell.ToString()}\" in column {column + 1} (\"{_layout.Header[column]}\"), which is not a number like the others"
        );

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
