using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Formats.Clocks;

/// <summary>What the steps between timestamps tell before any line is fitted.</summary>
internal static class FirstGuess
{
    // In steps of the usual size. Jitter and packets stay below it, or come back from it.
    private const double LongStep = 32;
    private const int LongestPacket = 300;
    private const int LongestBurst = 2048;

    /// <summary>
    /// The median pace over long spans without the steps that are surely gaps, NaN if the times do not advance; a brisk pace over
    /// shorter spans, which fewer gaps touch; and whether the times lie on a grid, as computed ones do.
    /// </summary>
    /// <param name="times">One for each sample.</param>
    /// <param name="starts">The samples at which a segment is known to begin.</param>
    public static (double Usual, double Brisk, bool IsExact) Periods(double[] times, IReadOnlyList<int> starts)
    {
        double[] steps = new double[times.Length - 1];
        for (int i = 0; i < steps.Length; i++)
            steps[i] = times[i + 1] - times[i];
        if (!steps.Any(step => step > 0))
            return (double.NaN, double.NaN, false);
        if (GridStep(steps) is { } grid)
            return (grid, double.NaN, true);

        double usual = steps.Sum(step => Math.Max(step, 0)) / steps.Length;
        var skipped = Pauses(steps, usual).Concat(Resets(times, usual, isExact: false)).Concat(starts).ToHashSet();
        var elapsed = new List<double>(times.Length) { 0 };
        for (int i = 1; i < times.Length; i++)
        {
            if (!skipped.Contains(i))
                elapsed.Add(elapsed[^1] + steps[i - 1]);
        }

        double Pace(int span, double quantile)
        {
            // A prime stride takes in every place within a packet, and spares sorting them all.
            int stride = elapsed.Count > 100_000 ? 13 : 1;
            return Enumerable
                .Range(0, Math.Max(0, elapsed.Count - span) / stride)
                .Select(i => (elapsed[i * stride + span] - elapsed[i * stride]) / span)
                .Quantile(quantile);
        }

        return (
            Pace(Math.Clamp(elapsed.Count / 4, 1, 2 * GapSearch.Lasting), 0.5),
            elapsed.Count > 4 * GapSearch.Lasting ? Pace(GapSearch.Lasting / 2, 0.25) : double.NaN,
            false
        );
    }

    /// <summary>The samples at which the clock goes far back, and neither came from nor returns by a like step forward.</summary>
    public static int[] Resets(double[] times, double period, bool isExact)
    {
        double Step(int i) => times[i] - times[i - 1];
        int reach = isExact ? 2 * (int)LongStep : 2 * GapSearch.Lasting;
        bool IsUndone(int at) =>
            Enumerable.Range(at - reach, 2 * reach).Any(i => i > 0 && i < times.Length && Step(i) / -Step(at) is > 0.5 and < 2);
        return [.. Enumerable.Range(1, times.Length - 1).Where(i => Step(i) < -LongStep * period && !IsUndone(i))];
    }

    /// <summary>The one step that all are multiples of, as far as they were rounded; null if there is none.</summary>
    private static double? GridStep(double[] steps)
    {
        double median = steps.Median(),
            sum = 0;
        int count = 0;
        foreach (double step in steps)
        {
            if (Math.Abs(step / median - 1) < 0.45)
                (sum, count) = (sum + step, count + 1);
        }

        double grid = sum / count;
        bool IsOnGrid(double periods) =>
            Math.Abs(periods) > LongStep || (periods > 0.5 && Math.Abs(periods - Math.Round(periods)) < 0.35);

        // Within a burst, stamps may follow each other evenly too, but take next to no time.
        double run = steps.Length / (steps.Length - count + 1.0);
        bool areBursts =
            steps.Length - count > 2
            && run <= LongestBurst
            && sum / steps.Sum() is > 0 and var share
            && share < (run <= LongestPacket ? 0.1 : 0.03);
        return median > 0 && Array.TrueForAll(steps, step => IsOnGrid(step / grid)) && !areBursts ? grid : null;
    }

    /// <summary>
    /// The samples after long steps that are neither the wait for the next burst nor a stall that is made up for.
    /// </summary>
    private static IEnumerable<int> Pauses(double[] steps, double usual)
    {
        int[] waits = [.. Enumerable.Range(0, steps.Length).Where(i => steps[i] > LongStep * usual)];
        double run = steps.Length / (waits.Length + 1.0),
            waiting = waits.Sum(i => steps[i]) / (usual * steps.Length);
        if (waits.Length > 2 && (run <= LongestPacket || (run <= LongestBurst && waiting > 0.9)))
            return [];
        double Elapsed(int from) => steps.Skip(from).Take((int)LongStep).Sum();
        return waits.Where(i => Elapsed(i + 1) > Elapsed(i - (int)LongStep) / 2 || i < LongStep).Select(i => i + 1);
    }
}
