using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Clocks;

/// <summary>
/// Reads a rate and gaps from one timestamp for each sample, for tables and XDF alike. The rate is the slope of one robust line
/// through the whole recording, and a gap is a lasting step away from that line.
/// </summary>
internal sealed class SampleTimes
{
    // A device's clock is this close to its nominal rate, and closer still to any whole number that is meant.
    private const double UsualRateTolerance = 2.5e-3;
    private const double WholeRateTolerance = 5e-4;

    // Software that drops or repeats samples is off by a few per cent; beyond this, the stated rate is another device's.
    private const double WrongRateShare = 0.1;

    private static readonly double[] UsualRates = [100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048];

    private readonly double[] _times;
    private readonly SampleCounter _counter;
    private readonly ClockLine _line;

    /// <param name="times">At least one, in any unit; NaN where a sample has none.</param>
    /// <param name="counter">The breaks that are known without the times.</param>
    public SampleTimes(IReadOnlyList<double> times, SampleCounter counter)
    {
        (_times, _counter) = (Filled(times), counter);
        int[] known = [0, .. counter.Losses.Keys.Where(sample => sample > 0 && sample < times.Count).Order()];
        _line = ClockLine.Through(_times, known, smallestGap: 0.75 * counter.Cycle);
    }

    /// <summary>The step outside gaps; NaN if the times do not advance.</summary>
    public double Period => _line.Period;

    /// <summary>The first sample's time.</summary>
    public double Origin { get; private set; }

    /// <summary>The samples at which the clock was set back. Each begins a segment.</summary>
    public IReadOnlyList<int> StepsBack => _line.StepsBack;

    private List<int> Starts => _line.Starts;

    /// <summary>
    /// The user's rate, else the stated one unless the timestamps show it to be wrong, else theirs; null if there is none.
    /// </summary>
    /// <param name="given">The user's.</param>
    /// <param name="stated">The file's.</param>
    /// <param name="secondsPerUnit">Null if the timestamps have no known unit.</param>
    /// <param name="subject">What states the rate, to begin a warning.</param>
    /// <param name="warnings">Gets any disagreement.</param>
    public double? ChooseRate(double? given, double? stated, double? secondsPerUnit, string subject, List<string> warnings)
    {
        double? slope = 1 / (Period * secondsPerUnit),
            measured = slope is > 0 and < double.PositiveInfinity ? Nominal(slope.Value) : null;
        bool Differs(double? rate, double share) => Math.Abs((measured / rate ?? 1) - 1) > share + _line.Uncertainty;
        void Warn(FormattableString warning) => warnings.Add(FormattableString.Invariant(warning));

        if (given is not null)
        {
            if (Differs(given, 0.02))
                Warn($"The timestamps give {slope:0.##} Hz, but the given {given} Hz was used.");
            else if (measured is null && Math.Abs((stated / given ?? 1) - 1) > 1e-6)
                Warn($"{subject} claims {stated} Hz, but the given {given} Hz was used.");
            return given;
        }

        if (!Differs(stated, 0.01))
            return stated ?? measured;
        double? used = Differs(stated, WrongRateShare) || UsualRates.Contains(measured!.Value) ? measured : stated;
        Warn($"{subject} claims {stated} Hz, but its timestamps give {slope:0.##} Hz. {used:0.##} Hz was used; see --rate.");
        return used;
    }

    /// <summary>
    /// Each segment starts where the counter or its first timestamp says, but not before the one before it ends.
    /// </summary>
    public Segment[] Segments(double rate, double? secondsPerUnit)
    {
        double scale = Period > 0 ? secondsPerUnit ?? 1 / (rate * Period) : 0;
        var segments = new Segment[Starts.Count];
        double end = 0,
            shift = 0;
        foreach (var (index, start) in Starts.Index())
        {
            if (index > 0 && _times[start] < _times[start - 1] && StepsBack.Contains(start))
                shift = end - _times[start] * scale;
            double stamped = Math.Max(end, _times[start] * scale + shift),
                counted = end + _counter.Losses.GetValueOrDefault(start) / rate;

            // A counter is exact, but cannot tell how often it went round.
            bool counts = counted > end && (_counter.Cycle == 0 || stamped - counted < _counter.Cycle / 2 / rate);
            segments[index] = new(counts ? counted : stamped, (EndOf(index) - start) / rate);
            end = segments[index].OnsetSeconds + segments[index].DurationSeconds;
        }

        return segments;
    }

    public IEnumerable<string> GapWarnings()
    {
        if (Starts.Count - 1 - StepsBack.Count is > 0 and var gaps)
            yield return $"Samples are missing in {gaps} places; no window spans these gaps.";
        if (StepsBack.Count > 0)
        {
            yield return $"The time jumps back in {StepsBack.Count} places, first at sample {StepsBack[0] + 1}; no window spans "
                + "these joins.";
        }
    }

    /// <summary>From a sample's index to its time on the segments' grid.</summary>
    public double OnsetOf(int sample, Segment[] segments, double rate)
    {
        int index = Starts.BinarySearch(sample) is var found && found >= 0 ? found : ~found - 1;
        return segments[index].OnsetSeconds + (sample - Starts[index]) / rate;
    }

    /// <summary>
    /// From seconds after the first timestamp to the same moment on the segments' grid, by each segment's line.
    /// </summary>
    public Func<double, double> OntoGrid(Segment[] segments, double rate)
    {
        double[] firsts = [.. Starts.Select(start => _times[start])];
        var lines = Period > 0 ? _line.Lines : [.. firsts.Select(first => (first, 1 / rate))];
        return seconds =>
        {
            int index = Math.Max(0, Array.BinarySearch(firsts, seconds) is var found && found >= 0 ? found : ~found - 1);
            var (segment, (start, step)) = (segments[index], lines[index]);
            double onset = Math.Round(segment.OnsetSeconds + (seconds - start) / step / rate, 9);

            // An event within a gap must not slide into the next segment.
            return index + 1 < segments.Length
                ? Math.Min(onset, segment.OnsetSeconds + segment.DurationSeconds - 1 / rate)
                : onset;
        };
    }

    /// <summary>The rate that the device is meant to have, where the measured one is within its precision of one.</summary>
    private double Nominal(double measured)
    {
        double usual = UsualRates.MinBy(rate => Math.Abs(rate / measured - 1));
        bool IsNear(double rate, double least) => Math.Abs(rate / measured - 1) <= Math.Clamp(_line.Uncertainty, least, 0.03);
        return IsNear(usual, UsualRateTolerance) ? usual
            : IsNear(Math.Round(measured), WholeRateTolerance) ? Math.Round(measured)
            : measured;
    }

    private int EndOf(int segment) => segment + 1 < Starts.Count ? Starts[segment + 1] : _times.Length;

    /// <summary>
    /// The times after the first, with a straight line where some are missing; all zero if fewer than two are there.
    /// </summary>
    private double[] Filled(IReadOnlyList<double> times)
    {
        int[] present = [.. Enumerable.Range(0, times.Count).Where(i => double.IsFinite(times[i]))];
        double[] filled = new double[times.Count];
        Origin = present.Length > 0 ? times[present[0]] : 0;
        for (int i = 0, next = 1; i < filled.Length && present.Length > 1; i++)
        {
            if (i > present[next] && next + 1 < present.Length)
                next++;
            var (from, to) = (present[next - 1], present[next]);
            filled[i] = double.IsFinite(times[i])
                ? times[i] - Origin
                : times[from] - Origin + (times[to] - times[from]) * (i - from) / (to - from);
        }

        double first = filled[0];
        Origin += first;
        return first == 0 ? filled : [.. filled.Select(time => time - first)];
    }
}
