using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Clocks;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>Reads a CSV or TSV with one row for each sample, as the software of headsets and spreadsheets write it.</summary>
internal static class TableReader
{
    private const double SlowestEegHz = 20;

    // With fewer rows than this between steps back, the rows are out of order and not runs that were joined.
    private const int ShortestRun = 32;

    public static RecordingContent Read(string path, ReadOptions options)
    {
        var layout =
            TableLayout.Find(path, options.Labels?.Count)
            ?? throw new EegDataException(
                $"{path} has no rows of numbers. Give a table with one column for each channel and one row for each sample."
            );
        var columns = new TableColumns(layout, options.MarkerColumn, path);
        var rows = new TableRows(path, layout, columns);
        if (rows.Count == 0)
            throw Limits.Damaged(path, $"it has no whole row of {layout.Header.Length} cells");
        var warnings = Irregularities(layout, columns, rows).ToList();

        var clock = new SampleTimes(columns.Time is null ? new double[rows.Count] : rows.Times, SampleCounter.Read(rows.Counts));
        if (clock.StepsBack is [var back, ..] && rows.Count < ShortestRun * (clock.StepsBack.Count + 1))
        {
            throw Limits.Damaged(
                path,
                $"its time jumps back at sample {back + 1}, from {rows.Times[back - 1]} to {rows.Times[back]}"
            );
        }

        var headset = DeviceColumns.Headset(layout.Header);
        double? stated = layout.Rate ?? headset?.Rate,
            secondsPerUnit = SecondsPerUnit(columns.TimeUnit, rows, clock, options.SamplingRateHz ?? stated, warnings);
        double rate = Limits.Rate(
            path,
            "the table",
            clock.ChooseRate(options.SamplingRateHz, stated, secondsPerUnit, "The table", warnings)
                ?? throw new EegDataException(
                    $"{path} does not tell its sampling rate: {(columns.Time is null ? "it has no time column" : "its time column has no clear unit or step")}. Give the rate (--rate)."
                )
        );
        var segments = clock.Segments(rate, secondsPerUnit);
        warnings.AddRange(clock.GapWarnings());

        var onGrid = clock.OntoGrid(segments, rate);
        EegEvent AsEvent(TableMarker marker) =>
            new(
                marker.Time is { } time && secondsPerUnit == 1
                    ? onGrid(time - clock.Origin)
                    : clock.OnsetOf(marker.Sample, segments, rate),
                marker.Seconds ?? marker.Length / rate,
                marker.Text
            );
        Signal[] signals = [.. columns.Signals.Select(s => new Signal(s.Label, s.Unit, rate, rows.Count) { Kind = s.Kind })];
        float[][] samples = rows.Signals();
        var markers = rows.Markers.Concat(TriggerColumns(signals, samples, warnings)).ToArray();
        var content = new RecordingContent(signals, segments, Opener(Path.GetFullPath(path), layout, columns, samples))
        {
            StartTime =
                rows.FirstDate is { Year: > 1 } date ? date
                : clock.Origin * secondsPerUnit is > 1e9 and < 4e9 and var unix
                    ? DateTime.UnixEpoch.AddMicroseconds(Math.Round(unix * 1e6))
                : null,
            Annotations = [.. markers.Select(AsEvent)],
            Warnings = warnings,
        };
        return headset is var (name, _, labels) && options.Labels is null
            ? UserCorrections
                .Relabel(content, labels, path)
                .Warn(
                    $"The channels were named after the {name}'s cap: {string.Join(", ", labels)}. --channel-names gives others."
                )
            : content;
    }

    /// <summary>Tells a recording from the other tables that lie in a folder, such as lists of subjects.</summary>
    public static FileRole RoleOf(string path, ReadOptions options)
    {
        if (TableLayout.Find(path, options.Labels?.Count) is not { } layout)
            return BeginsWithElectrodes(path) ? FileRole.Recording : FileRole.Other;
        var columns = new TableColumns(layout, null, path);
        bool isLabelled =
            options.Labels?.Count is { } count
            && (count == columns.Signals.Length || count == columns.Signals.Count(s => s.Kind is not null));
        if (columns.HasEeg || (!IsPlainText(path) && (columns.Time is not null || isLabelled)))
            return FileRole.Recording;

        // Lists of subjects and of trials are short, or have words.
        return layout.FirstRows.Length >= 200 && columns is { Signals.Length: > 1, Ignored: [] }
            ? FileRole.PassedOver(
                "a table of numbers that names no electrodes; give it by its path, with --channel-names and --rate"
            )
            : FileRole.Other;
    }

    private static IEnumerable<string> Irregularities(TableLayout layout, TableColumns columns, TableRows rows)
    {
        if (rows.ShortLastLine is { } last)
            yield return $"The file is cut short; its last row, line {last}, was not read.";
        if (columns.Ignored.Length > 0)
        {
            yield return $"The columns {Wording.Some(columns.Ignored)} hold text and were not read. "
                + "Name one with --marker-column to take it as events.";
        }

        if (rows.Errors is (var line, var column, var text, > 0 and var count))
        {
            yield return $"{count} cells hold a spreadsheet's error and were read as missing; line {line} has \"{text}\" in "
                + $"column {column + 1} (\"{layout.Header[column]}\").";
        }
    }

    /// <summary>The events of the signals that are named like triggers, and the rows that the device calls invalid.</summary>
    private static List<TableMarker> TriggerColumns(Signal[] signals, float[][] samples, List<string> warnings)
    {
        var markers = new List<TableMarker>();
        for (int c = 0; c < signals.Length; c++)
        {
            if (TriggerEvents.IsTrigger(signals[c]))
            {
                signals[c] = signals[c] with { CodesAreListed = true };
                var pulses = TriggerEvents.Pulses(samples[c], signals[c], warnings);
                markers.AddRange(pulses.Select(p => new TableMarker((int)p.Sample, p.Length > 1 ? (int)p.Length : 0, p.Text)));
            }
            else if (
                signals[c].Label.Equals(DeviceColumns.Validity, StringComparison.OrdinalIgnoreCase) && samples[c].Contains(1)
            )
            {
                var invalid = TriggerEvents.Pulses([.. samples[c].Select(valid => 1 - valid)], signals[c], warnings);
                markers.AddRange(invalid.Select(p => new TableMarker((int)p.Sample, (int)p.Length, "BAD_invalid")));
            }
        }

        return markers;
    }

    /// <summary>A recording whose rows are lost must be reported, not passed over.</summary>
    private static bool BeginsWithElectrodes(string path)
    {
        using var reader = TextFile.Open(path);
        string[] cells = reader.ReadLine()?.Split(',', ';', '\t') ?? [];
        var matches = ChannelDictionary.Default.Resolve(cells.Take(Limits.Channels));
        return !IsPlainText(path) && matches.Count(match => match.Kind == ChannelKind.Eeg) >= 2;
    }

    private static bool IsPlainText(string path) => InputFile.Extension(path) == ".txt";

    private static Func<ISampleReader> Opener(string path, TableLayout layout, TableColumns columns, float[][] signals) =>
        MemorySampleReader.Reloading(path, signals, () => new TableRows(path, layout, columns).Signals());

    /// <summary>Null where steps of 1 could as well count samples.</summary>
    private static double? SecondsPerUnit(string stated, TableRows rows, SampleTimes clock, double? rate, List<string> warnings)
    {
        double period = clock.Period;
        double[] units = [1, 1e-3, 1e-6, 1e-9];
        if (rows.FirstDate is not null || stated is "s" or "sec" or "seconds")
            return 1;
        if (stated is "ms" or "msec")
            return 1e-3;
        if (stated is "us" or "µs")
            return 1e-6;
        if (DeviceColumns.UnixUnit(clock.Origin) is { } sinceEpoch)
            return sinceEpoch;
        if (rate is not null)
            return units.Where(unit => Math.Abs(period * unit * rate.Value - 1) < 0.5).Cast<double?>().FirstOrDefault();
        if (period <= 1 / SlowestEegHz)
            return 1;
        if (!(period * 1e-3 <= 1 / SlowestEegHz) || Math.Abs(period - 1) < 1e-9)
            return null;
        warnings.Add(
            FormattableString.Invariant($"The time column has steps of {period:0.###} and no unit; milliseconds were assumed.")
        );
        return 1e-3;
    }
}
