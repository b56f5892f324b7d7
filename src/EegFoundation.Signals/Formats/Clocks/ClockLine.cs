using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Formats.Clocks;

/// <summary>
/// One robust line through a recording's timestamps, which steps at each gap. Slope and gaps are found in turn.
/// </summary>
internal sealed class ClockLine
{
    private const int Rounds = 4;

    private readonly double[] _times;
    private double _jitter;

    private ClockLine(double[] times, int[] known, double period, bool isExact, double smallestGap)
    {
        (_times, Starts, Period) = (times, [.. known], period);
        StepsBack = period > 0 ? [.. FirstGuess.Resets(times, period, isExact).Except(known)] : [];
        for (int round = 0; round < Rounds && Period > 0; round++)
        {
            // The first guess of an irregular clock may be tilted, which must not pass for steps.
            var search = new GapSearch(times, Period, known.Concat(StepsBack).Order());
            var found = search.Starts(caution: round == 0 && !isExact ? 1.5 : 1, isExact ? 0 : smallestGap);
            bool isSettled = isExact || (round > 0 && found.SequenceEqual(Starts));
            (Starts, _jitter) = (found, search.Jitter);
            Fit();
            if (isSettled)
                break;
        }

        Period = Period > 0 ? Period : double.NaN;
    }

    /// <summary>The step outside gaps; NaN if the times do not advance.</summary>
    public double Period { get; private set; }

    /// <summary>The first sample of each segment.</summary>
    public List<int> Starts { get; private set; }

    /// <summary>Those among them at which the clock was set back.</summary>
    public int[] StepsBack { get; }

    /// <summary>Each segment's times as a line over its samples.</summary>
    public (double Start, double Step)[] Lines { get; private set; } = [];

    /// <summary>How far off the period may be, as a share of it.</summary>
    public double Uncertainty => Period > 0 ? Math.Max(_jitter, Period / 4) * Starts.Count / (Period * _times.Length) : 0;

    /// <param name="times">One for each sample.</param>
    /// <param name="known">The samples at which a segment is known to begin, in order and from 0.</param>
    /// <param name="smallestGap">In samples. Below this, a counter knows better than an irregular clock.</param>
    public static ClockLine Through(double[] times, int[] known, double smallestGap)
    {
        var (period, brisk, isExact) = FirstGuess.Periods(times, known);
        var line = new ClockLine(times, known, period, isExact, smallestGap);
        if (!(brisk > 0 && line._jitter > GapSearch.Wander * line.Period))
            return line;

        // Frequent gaps tilt the first guess and then look like jitter. If they are gaps, most of the jitter goes with them.
        var other = new ClockLine(times, known, brisk, isExact, smallestGap);
        return other.Period > 0 && other._jitter < 0.7 * line._jitter && other.Starts.Count * GapSearch.Lasting < times.Length
            ? other
            : line;
    }

    /// <summary>
    /// Least squares with one slope for all segments, after stamps that are far from their neighbours are drawn in.
    /// </summary>
    private void Fit()
    {
        int[] counts = [.. Starts.Zip(Starts.Skip(1).Append(_times.Length), (start, end) => end - start)];
        var sums = new (double Mean, double Cross, double Squares)[Starts.Count];
        double reach = 2 * _jitter + Period;
        foreach (var (segment, (first, count)) in Starts.Zip(counts).Index())
        {
            double middle = (count - 1) / 2.0;
            for (int from = 0; from < count; from += GapSearch.Lasting)
            {
                double[] offsets = new double[Math.Min(GapSearch.Lasting, count - from)];
                for (int i = 0; i < offsets.Length; i++)
                    offsets[i] = _times[first + from + i] - (from + i) * Period;
                double typical = offsets.Median();
                for (int i = 0; i < offsets.Length; i++)
                {
                    double offset = Math.Clamp(offsets[i], typical - reach, typical + reach) - _times[first];
                    sums[segment].Mean += offset / count;
                    sums[segment].Cross += offset * (from + i - middle);
                    sums[segment].Squares += (from + i - middle) * (from + i - middle);
                }
            }
        }

        // A long segment knows its own slope, which follows a clock that drifts.
        double tilt = sums.Sum(sum => sum.Squares) is > 0 and var squares ? sums.Sum(sum => sum.Cross) / squares : 0;
        Lines =
        [
            .. from segment in Enumerable.Range(0, Starts.Count)
            let own = counts[segment] > 4 * GapSearch.Lasting ? sums[segment].Cross / sums[segment].Squares : tilt
            select (_times[Starts[segment]] + sums[segment].Mean - own * (counts[segment] - 1) / 2, Period + own),
        ];
        Period += tilt;
    }
}
