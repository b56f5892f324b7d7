using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Bids;

/// <summary>An events.tsv. Every cell is kept with its event, and the text comes from the columns that tell events apart.</summary>
internal static class BidsEvents
{
    private const string NoText = "n/a";

    // These say when or where, not what.
    private static readonly string[] Untelling = ["sample", "response_time", "channel", "channels", "hed", "stim_file"];

    /// <param name="content">The recording, whose own events give way to the table's.</param>
    /// <param name="path">The table.</param>
    /// <param name="markerColumn">The user's column for the text, or several with commas between them.</param>
    public static RecordingContent Apply(RecordingContent content, string path, string? markerColumn)
    {
        var table = TextTable.Read(path, "onset");
        string[] columns = [.. table.Columns.Except(["onset", "duration"])];
        var timed = table.Rows.ToLookup(row => row.Given("onset") is not null);
        string file = Path.GetFileName(path);
        if (timed[false].Any())
            content = content.Warn($"{timed[false].Count()} rows of {file} have no onset and were left out.");
        if (!timed[true].Any())
            return content;

        EegEvent[] events =
        [
            .. timed[true]
                .Select(row => new EegEvent(row.Number("onset"), row.Given("duration") is null ? 0 : row.Number("duration"), "")
                {
                    Columns = columns.Where(column => row.Given(column) is not null).ToDictionary(column => column, row.Text),
                }),
        ];
        string[]? chosen = markerColumn?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
        if (chosen?.Except(columns).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"{path} has no column {Wording.Some(absent)} for events. Choose among {Wording.Some(columns, 20)}."
            );
        }

        if (chosen is null && !events.Any(e => e.Columns.ContainsKey(EventNames.Type) || e.Columns.ContainsKey(EventNames.Value)))
        {
            string[] candidates = Candidates(events, columns);
            chosen = candidates[..Math.Min(1, candidates.Length)];
            if (candidates.Length > 1)
            {
                content = content.Warn(
                    $"{file} has neither trial_type nor value, so \"{chosen[0]}\" names its events. --marker-column takes another: {Wording.Some(candidates[1..])}."
                );
            }
        }

        var text = chosen is null ? TypeAndValue(events) : e => string.Join('/', chosen.Select(c => Cell(e, c) ?? NoText));
        return content with
        {
            Annotations = [.. events.Select(e => e with { Text = text(e) is { Length: > 0 } given ? given : NoText })],
            AnnotationsIncludeTriggers = true,
        };
    }

    /// <summary>The type, with the value after it where one type has several, as MNE-BIDS names events.</summary>
    private static Func<EegEvent, string> TypeAndValue(EegEvent[] events)
    {
        var varied = events
            .GroupBy(e => Cell(e, EventNames.Type), e => Cell(e, EventNames.Value))
            .Where(values => values.OfType<string>().Distinct().Skip(1).Any())
            .Select(values => values.Key)
            .ToHashSet();
        return e =>
            (Cell(e, EventNames.Type), Cell(e, EventNames.Value)) switch
            {
                ({ } type, { } value) when varied.Contains(type) => $"{type}/{value}",
                var (type, value) => type ?? value ?? NoText,
            };
    }

    /// <summary>The columns that could name events, best first: one called a type, one that varies, one of words, one that is filled.</summary>
    private static string[] Candidates(EegEvent[] events, string[] columns) =>
        [
            .. from column in columns
            let cells = events.Select(e => Cell(e, column)).OfType<string>().ToArray()
            where cells.Length > 0 && column != "sample"
            orderby Untelling.Contains(column), column.EndsWith("type", StringComparison.Ordinal) descending,
                cells.Distinct().Skip(1).Any() descending, cells.All(cell => Numbers.Parse(cell) is not null),
                cells.Length descending
            select column,
        ];

    private static string? Cell(EegEvent e, string column) => e.Columns.GetValueOrDefault(column);
}
