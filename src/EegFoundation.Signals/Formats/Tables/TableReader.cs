using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>Reads a CSV or TSV with one row for each sample, as Muse, Emotiv and OpenBCI software and spreadsheets write it.</summary>
internal static class TableReader
{
    // A device's clock is this close to its nominal whole rate.
    private const double ClockTolerance = 5e-4;
    private const double SlowestEegHz = 20;

    public static RecordingContent Read(string path, ReadOptions options)
    {
        var layout = TableLayout.Find(path)
            ?? throw new EegDataException(
                $"{path} has no rows of numbers. Give a table with one column for each channel and one row for each sample."
            );
        var columns = new TableColumns(layout, options.MarkerColumn, path);
        var rows = new TableRows(path, layout, columns);
        if (rows.Count == 0)
            throw Limits.Damaged(path, $"it has no whole row of {layout.Header.Length} cells");

        var warnings = new List<string>();
        if (rows.ShortLastLine is { } line)
            warnings.Add($"The file is cut short; its last row, line {line}, was not read.");
        if (columns.Ignored.Length > 0)
        {
            warnings.Add(
                $"The columns {Wording.Some(columns.Ignored)} hold text and were not read. Name one with --marker-column to take it as events."
            );
        }

        double? known = layout.Rate ?? options.SamplingRateHz;
        var clock = new SampleTimes(columns.Time is not null ? rows.Times : Unwrap(rows.Counts, rows.Count));
        if (clock.FirstStepBack is { } back)
        {
            throw Limits.Damaged(
                path,
                $"its time jumps back at sample {back + 1}, from {rows.Times.ElementAtOrDefault(back - 1)} to {rows.Times.ElementAtOrDefault(back)}"
            );
        }

        double? secondsPerUnit = columns.Time is null
            ? null
            : SecondsPerUnit(columns.TimeUnit, rows, clock.Period, known, warnings);
        double rate = Limits.Rate(
            path,
            "the table",
            known
                ?? RateOf(clock, secondsPerUnit)
                ?? throw new EegDataException(
                    $"{path} does not tell its sampling rate: {(columns.Time is null ? "it has no time column" : "its time column has no clear unit or step")}. Give the rate (--rate)."
                )
        );
        if (
            known is not null
            && RateOf(clock, secondsPerUnit) is { } measured
            && Math.Abs(measured / rate - 1) > 0.02 + clock.Uncertainty
        )
        {
            warnings.Add(
                FormattableString.Invariant($"The timestamps give {measured:0.##} Hz, but the stated {rate} Hz was used.")
            );
        }

        var segments = clock.Segments(rate, secondsPerUnit ?? (clock.Period > 0 ? 1 / (rate * clock.Period) : 0));
        if (segments.Length > 1)
            warnings.Add($"Samples are missing in {segments.Length - 1} places; no window spans these gaps.");
        return new(
            [.. columns.Signals.Select(signal => new Signal(signal.Label, signal.Unit, rate, rows.Count) { Kind = signal.Kind })],
            segments,
            Opener(Path.GetFullPath(path), layout, columns, rows.Signals())
        )
        {
            StartTime =
                rows.FirstDate is { Year: > 1 } date ? date
                : rows.Times.FirstOrDefault() * secondsPerUnit is > 1e9 and < 4e9 and var unix
                    ? DateTime.UnixEpoch.AddMicroseconds(Math.Round(unix * 1e6))
                : null,
            Annotations =
            [
                .. rows.Markers.Select(marker => new EegEvent(
                    clock.OnsetOf(marker.Sample, segments, rate),
                    marker.Length / rate,
                    marker.Text
                )),
            ],
            Warnings = warnings,
        };
    }

    /// <summary>Tells a recording from the other tables that lie in a folder, such as lists of subjects.</summary>
    public static bool LooksLikeRecording(string path, ReadOptions options)
    {
        try
        {
            if (TableLayout.Find(path) is not { } layout)
                return BeginsWithElectrodes(path);
            var columns = new TableColumns(layout, null, path);
            return columns.HasEeg
                || (!IsPlainText(path) && (columns.Time is not null || options.Labels?.Count == columns.Signals.Length));
        }
        catch (EegDataException)
        {
            return false;
        }
    }

    /// <summary>A recording whose rows are lost must be reported, not passed over.</summary>
    private static bool BeginsWithElectrodes(string path)
    {
        using var reader = TextFile.Open(path);
        string[] cells = reader.ReadLine()?.Split(',', ';', '\t') ?? [];
        var matches = ChannelDictionary.Default.Resolve(cells.Take(Limits.Channels));
        return !IsPlainText(path) && matches.Count(match => match.Kind == ChannelKind.Eeg) >= 2;
    }

    private static bool IsPlainText(string path) => Path.GetExtension(path).Equals(".txt", StringComparison.OrdinalIgnoreCase);

    private static Func<ISampleReader> Opener(string path, TableLayout layout, TableColumns columns, float[][] signals) =>
        MemorySampleReader.Reloading(path, signals, () => new TableRows(path, layout, columns).Signals());

    private static double? RateOf(SampleTimes clock, double? secondsPerUnit) =>
        1 / (clock.Period * secondsPerUnit) is > 0 and < double.PositiveInfinity and var rate
            ? Math.Abs(Math.Round(rate) / rate - 1) <= Math.Clamp(clock.Uncertainty, ClockTolerance, 0.02)
                ? Math.Round(rate)
                : rate
            : null;

    /// <summary>Null where steps of 1 could as well count samples.</summary>
    private static double? SecondsPerUnit(string stated, TableRows rows, double period, double? rate, List<string> warnings)
    {
        double[] units = [1, 1e-3, 1e-6, 1e-9];
        if (rows.FirstDate is not null || stated is "s" or "sec" or "seconds")
            return 1;
        if (stated is "ms" or "msec")
            return 1e-3;
        if (stated is "us" or "µs")
            return 1e-6;
        if (units.Where(unit => rows.Times[0] * unit is > 1e9 and < 4e9).ToArray() is [var sinceEpoch])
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

    /// <summary>Turns a counter that wraps round into one that only rises; without a counter, the rows' numbers.</summary>
    private static double[] Unwrap(List<double> counts, int rows)
    {
        if (counts.Count == 0 || !counts.All(double.IsFinite))
            return [.. Enumerable.Range(0, rows).Select(row => (double)row)];
        double[] steps = [.. counts.Skip(1).Select((count, i) => count - counts[i])];
        double usual = steps.Where(step => step > 0).DefaultIfEmpty(1).Min(),
            cycle = counts.Max() - counts.Min() + usual,
            total = 0;
        return
        [
            0,
            .. steps.Select(step =>
                total +=
                    step > 0 ? step
                    : step == 0 ? usual
                    : step + cycle
            ),
        ];
    }
}
