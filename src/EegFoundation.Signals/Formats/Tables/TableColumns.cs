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
                NameAndUnit().Match(name) is { Success: true } parts && !parts.Groups[2].Value.All(char.IsAsciiDigit)
                    ? (Name: parts.Groups[1].Value, Unit: parts.Groups[2].Value)
                    : (Name: name, Unit: "")
            )
            .ToArray();
        int[] Matching(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, names.Length).Where(column => matches(names[column].Name))];

        string[] Cells(int column) => [.. layout.FirstRows.Select(row => row.ElementAtOrDefault(column) ?? "")];
        bool HoldsNumbers(int column) =>
            Cells(column) is var cells
            && (
                cells.Any(NumberStyle.LooksNumeric) || cells.All(cell => NumberStyle.IsMissing(cell) || NumberStyle.IsError(cell))
            );

        int[] times = Matching(TimeName().IsMatch);
        Time = times.OrderBy(column => layout.IsOpenBci && !HoldsNumbers(column)).Cast<int?>().FirstOrDefault();
        TimeUnit = Time is { } time
            ? (names[time].Unit + TimeName().Match(names[time].Name).Groups["unit"].Value).ToLowerInvariant()
            : "";

        // A device's own counter says more than a number that a program gave each row.
        Counter = Matching(name => CounterName().IsMatch(name) && !name.Equals("epoch", StringComparison.OrdinalIgnoreCase))
            .Where(HoldsNumbers)
            .OrderBy(column => !names[column].Name.Contains("count", StringComparison.OrdinalIgnoreCase))
            .Cast<int?>()
            .FirstOrDefault();
        int[] Named(string wanted) => Matching(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        Markers = markerColumn is not null
            ? Named(markerColumn)
            : [.. Matching(MarkerName().IsMatch).Union(Matching(LabelParser.IsTrigger).Where(column => !HoldsNumbers(column)))];
        if ((Named("Event Id"), Named("Event Date")) is ([var id], [var dates]))
        {
            int durations = Named("Event Duration").FirstOrDefault(int.MaxValue);
            if (markerColumn is null || Markers.Contains(id))
                (Markers, MarkerTimes) = ([id], (dates, durations));
            times = [.. times, id, dates, durations];
        }

        if (markerColumn is not null && Markers.Length == 0)
        {
            throw new EegDataException(
                $"{path} has no column \"{markerColumn}\" for events. Its columns are {Wording.Some(layout.Header, 20)}."
            );
        }

        var isNumeric = Matching(name => !CounterName().IsMatch(name) && (name.Length > 0 || !layout.HasHeader))
            .Except(times)
            .Except(Markers)
            .ToLookup(HoldsNumbers);
        Ignored = [.. isNumeric[false].Select(column => layout.Header[column])];
        Limits.ChannelCount(path, "the number of columns with numbers", isNumeric[true].Count());

        var matches = ChannelDictionary.Default.Resolve(isNumeric[true].Select(column => names[column].Name));
        Signals =
        [
            .. isNumeric[true]
                .Zip(
                    matches,
                    (column, match) =>
                    {
                        bool amplifier = NumberedChannel().IsMatch(match.Label);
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
                    }
                ),
        ];
        HasEeg =
            matches.Any(match => match.Kind == ChannelKind.Eeg)
            || layout.IsOpenBci
            || layout.HasDeviceHeader
            || DeviceColumns.Headset(layout.Header) is not null;
    }

    public int? Time { get; }

    /// <summary>As the time column's name states it, or empty.</summary>
    public string TimeUnit { get; }

    /// <summary>A count of samples, by which lost ones show.</summary>
    public int? Counter { get; }

    public int[] Markers { get; }

    /// <summary>Where events have times and durations of their own, the columns of these.</summary>
    public (int Times, int Durations)? MarkerTimes { get; }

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

    [GeneratedRegex(
        @"^((EEG\.)?counter|(sample[ _]?)?(index|number)|(sample|package|packet)[ _]?(count(er)?|num)"
            + @"|samples?|unnamed: \d+|epoch)$",
        Loose
    )]
    private static partial Regex CounterName();

    [GeneratedRegex(
        @"^(markers?\d*|marker[ _]?(channel|column)|markervalueint|events?|event id|trigger|stim|labels?|annotations?|elements)$",
        Loose
    )]
    private static partial Regex MarkerName();

    [GeneratedRegex(@"^(EEG|((EEG|EXG)[ _]?)?ch(an(nel)?)?)[ _]?\d{1,2}$", Loose)]
    private static partial Regex NumberedChannel();
}
