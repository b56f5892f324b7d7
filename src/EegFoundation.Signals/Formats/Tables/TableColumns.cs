using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>Which of a table's columns are time, events and signals. Row counters and other text are neither.</summary>
internal sealed partial class TableColumns
{
    private const RegexOptions Loose = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    public TableColumns(TableLayout layout, string? markerColumn, string path)
    {
        var names = layout
            .Header.Select(name =>
                NameAndUnit().Match(name) is { Success: true } parts
                    ? (Name: parts.Groups[1].Value, Unit: parts.Groups[2].Value)
                    : (Name: name, Unit: "")
            )
            .ToArray();
        int[] Matching(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, names.Length).Where(column => matches(names[column].Name))];

        // OpenBCI's timestamps tell when a batch of samples reached the computer, so its counter and stated rate are used.
        int[] times = Matching(TimeName().IsMatch);
        Time = times.Length == 0 || (layout.IsOpenBci && layout.Rate is not null) ? null : times[0];
        TimeUnit = Time is { } time
            ? (names[time].Unit + TimeName().Match(names[time].Name).Groups["unit"].Value).ToLowerInvariant()
            : "";
        Counter = layout.IsOpenBci ? Matching(CounterName().IsMatch).Cast<int?>().FirstOrDefault() : null;
        Markers = Matching(
            markerColumn is null ? MarkerName().IsMatch : name => name.Equals(markerColumn, StringComparison.OrdinalIgnoreCase)
        );
        if (markerColumn is not null && Markers.Length == 0)
        {
            throw new EegDataException(
                $"{path} has no column \"{markerColumn}\" for events. Its columns are {Wording.Some(layout.Header, 20)}."
            );
        }

        var isNumeric = Matching(name => !CounterName().IsMatch(name) && (name.Length > 0 || !layout.HasHeader))
            .Except(times)
            .Except(Markers)
            .ToLookup(column =>
                layout.FirstRows.Select(row => row.ElementAtOrDefault(column) ?? "").ToArray() is var cells
                && (cells.Any(NumberStyle.LooksNumeric) || cells.All(cell => NumberStyle.IsMissing(cell)))
            );
        Ignored = [.. isNumeric[false].Select(column => layout.Header[column])];
        Limits.ChannelCount(path, "the number of columns with numbers", isNumeric[true].Count());

        var matches = ChannelDictionary.Default.Resolve(isNumeric[true].Select(column => names[column].Name));
        Signals =
        [
            .. isNumeric[true]
                .Zip(matches, (column, match) =>
                {
                    bool amplifier = layout.IsOpenBci && match.Label.StartsWith("EXG", StringComparison.OrdinalIgnoreCase);
                    bool voltage =
                        amplifier
                        || !layout.HasHeader
                        || match.Kind is not (ChannelKind.Other or ChannelKind.Trigger)
                        || match.Label.Contains("AUX");
                    return (
                        column,
                        match.Label,
                        names[column].Unit is { Length: > 0 } unit ? unit
                        : voltage ? "uV"
                        : null,
                        amplifier ? ChannelKind.Eeg : (ChannelKind?)null
                    );
                }),
        ];
        HasEeg = matches.Any(match => match.Kind == ChannelKind.Eeg) || layout.IsOpenBci;
    }

    public int? Time { get; }

    /// <summary>As the time column's name states it, or empty.</summary>
    public string TimeUnit { get; }

    /// <summary>A count of samples that wraps round, by which lost ones show.</summary>
    public int? Counter { get; }

    public int[] Markers { get; }

    public (int Column, string Label, string? Unit, ChannelKind? Kind)[] Signals { get; }

    public string[] Ignored { get; }

    public bool HasEeg { get; }

    [GeneratedRegex(@"^(.+?)\s*(?:[\[(]|_(?=[uµμm]V$))\s*([^\[\]()]+?)\s*[\])]?$")]
    private static partial Regex NameAndUnit();

    [GeneratedRegex(
        @"^(?:(?:original|lsl|date|unix)?[ _]?time(?:[ _]?stamps?|s)?|t|zeit|seconds)(?:[ _:](?:(?<unit>s|sec|seconds|ms|us)|\d+Hz))?$",
        Loose
    )]
    private static partial Regex TimeName();

    [GeneratedRegex(@"^((EEG\.)?counter|(sample[ _]?)?(index|number)|samples?|unnamed: \d+|epoch)$", Loose)]
    private static partial Regex CounterName();

    [GeneratedRegex(
        @"^(markers?\d*|marker channel|markervalueint|events?|event id|trigger|stim|labels?|annotations?|elements)$",
        Loose
    )]
    private static partial Regex MarkerName();
}
