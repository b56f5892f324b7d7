using nietras.SeparatedValues;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>An event of a table: at a row and some rows long, or with a time and a duration of its own.</summary>
internal sealed record TableMarker(int Sample, int Length, string Text, double? Time = null, double? Seconds = null);

/// <summary>Gathers the events of a table's marker columns, row by row. A run of equal cells is one event.</summary>
internal sealed class TableMarkers(TableLayout layout, TableColumns columns)
{
    private readonly string[] _previous = [.. columns.Markers.Select(_ => "")];
    private readonly int[] _runs = new int[columns.Markers.Length];

    public List<TableMarker> All { get; } = [];

    /// <summary>Tells whether the row has any.</summary>
    /// <param name="row">The row.</param>
    /// <param name="sample">Its sample, or the next one if it is none.</param>
    /// <param name="isSample">Whether it has values.</param>
    public bool Add(SepReader.Row row, int sample, bool isSample)
    {
        bool any = false;
        for (int index = 0; index < columns.Markers.Length; index++)
        {
            int column = columns.Markers[index];
            string text = Text(TableRows.Cell(row, column), column);
            if (text.Length > 0 && columns.MarkerTimes is var (times, durations))
            {
                AddTimed(sample, text, TableRows.Cell(row, times).ToString(), TableRows.Cell(row, durations).ToString());
            }
            else if (text.Length > 0 && text == _previous[index] && isSample)
            {
                All[_runs[index]] = All[_runs[index]] with { Length = sample + 1 - All[_runs[index]].Sample };
            }
            else if (text.Length > 0)
            {
                _runs[index] = All.Count;
                All.Add(new(sample, 0, text));
            }

            _previous[index] = isSample ? text : "";
            any |= text.Length > 0;
        }

        return any;
    }

    private string Text(ReadOnlySpan<char> cell, int column) =>
        layout.Styles[column].Parse(cell) is not { } code ? (NumberStyle.IsError(cell) ? "" : cell.ToString())
        : code is 0 or double.NaN ? ""
        : Numbers.Write(code);

    /// <summary>OpenViBE writes the events of one row with colons between them, and their times and durations likewise.</summary>
    private void AddTimed(int sample, string codes, string times, string durations)
    {
        static double? Nth(string list, int n) => Numbers.Parse(list.Split(':').ElementAtOrDefault(n));
        All.AddRange(
            codes.Split(':').Select((code, n) => new TableMarker(sample, 0, code.Trim(), Nth(times, n), Nth(durations, n)))
        );
    }
}
