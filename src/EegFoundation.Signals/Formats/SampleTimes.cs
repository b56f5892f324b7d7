using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Formats;

/// <summary>
/// Reads a rate and gaps from one timestamp for each sample. Wireless devices stamp samples late and in bursts, so a long step
/// alone is no gap: it is one if the samples after it stay late.
/// </summary>
internal sealed class SampleTimes
{
    private const int LongestBurst = 256;

    private readonly IReadOnlyList<double> _times;
    private readonly List<int> _starts = [0];

    /// <param name="times">At least one, in any unit.</param>
    public SampleTimes(IReadOnlyList<double> times)
    {
        _times = times;
        if (times.Count < 2)
            return;
        double[] steps = [.. times.Skip(1).Select((time, i) => time - times[i])];
        double median = steps.Median();
        bool isRegular = median > 0 && steps.Percentile(10) > median / 2;
        int span = Math.Clamp(times.Count / 4, 1, 4 * LongestBurst);
        double period = isRegular
            ? steps.Where(step => Math.Abs(step / median - 1) <= 0.5).DefaultIfEmpty(median).Average()
            : times.Skip(span).Select((time, i) => (time - times[i]) / span).Median();
        if (!(period > 0))
            return;

        double jitter = isRegular
            ? 4 * steps.Select(step => Math.Abs(step - median)).Median()
            : 0.75 * (steps.Chunk(LongestBurst).Select(some => some.Max()).Median() - period);
        FindGaps(steps, period, Math.Max(0.6 * period, jitter));

        // Least squares within each segment; the longer ones know the slope far better.
        double Weight(int segment) => Math.Pow(EndOf(segment) - _starts[segment] - 1, 3);
        int[] sloped = [.. Enumerable.Range(0, _starts.Count).Where(segment => Weight(segment) > 0)];
        Period = sloped.Sum(segment => Weight(segment) * Line(segment).Step) / sloped.Sum(Weight);
        Uncertainty = Math.Max(jitter, period / 4) * _starts.Count / (Period * times.Count);
    }

    /// <summary>The step outside gaps; NaN if the times do not advance.</summary>
    public double Period { get; } = double.NaN;

    /// <summary>How far off <see cref="Period"/> may be, as a share of it.</summary>
    public double Uncertainty { get; }

    /// <summary>The first sample that lies far before its predecessor, if any.</summary>
    public int? FirstStepBack { get; private set; }

    /// <summary>Each segment starts at its first timestamp, or where the one before ends at this rate if that is later.</summary>
    public Segment[] Segments(double rate, double secondsPerUnit = 1)
    {
        var segments = new Segment[_starts.Count];
        double end = 0;
        foreach (var (index, start) in _starts.Index())
        {
            segments[index] = new(Math.Max(end, (_times[start] - _times[0]) * secondsPerUnit), (EndOf(index) - start) / rate);
            end = segments[index].OnsetSeconds + segments[index].DurationSeconds;
        }

        return segments;
    }

    /// <summary>From a sample's index to its time on the segments' grid.</summary>
    public double OnsetOf(int sample, Segment[] segments, double rate)
    {
        int index = _starts.BinarySearch(sample) is var found && found >= 0 ? found : ~found - 1;
        return segments[index].OnsetSeconds + (sample - _starts[index]) / rate;
    }

    /// <summary>From seconds after the first timestamp to the same moment on the segments' grid, by a line through each segment's timestamps.</summary>
    public Func<double, double> OntoGrid(Segment[] segments, double rate)
    {
        double[] firsts = [.. _starts.Select(start => _times[start] - _times[0])];
        var lines = Enumerable.Range(0, _starts.Count).Select(Line).ToArray();
        return seconds =>
        {
            int index = Math.Max(0, Array.BinarySearch(firsts, seconds) is var found && found >= 0 ? found : ~found - 1);
            double onset =
                segments[index].OnsetSeconds
                + (lines[index].Step > 0 ? (seconds - lines[index].Start) / lines[index].Step / rate : seconds - firsts[index]);

            // An event within a gap must not slide into the next segment.
            return index + 1 < segments.Length
                ? Math.Min(onset, segments[index].OnsetSeconds + segments[index].DurationSeconds - 1 / rate)
                : onset;
        };
    }

    /// <summary>A segment's times after the first timestamp as a line over its samples; NaN for a single sample.</summary>
    private (double Start, double Step) Line(int segment)
    {
        double[] times =
        [
            .. Enumerable.Range(_starts[segment], EndOf(segment) - _starts[segment]).Select(i => _times[i] - _times[0]),
        ];
        return times.Length < 2
            ? (double.NaN, double.NaN)
            : MathNet.Numerics.Fit.Line([.. times.Select((_, i) => (double)i)], times);
    }

    private int EndOf(int segment) => segment + 1 < _starts.Count ? _starts[segment + 1] : _times.Count;

    private void FindGaps(double[] steps, double period, double tolerance)
    {
        double Earliest(int from, int to) => Enumerable.Range(from, to - from).Min(i => _times[i] - _times[0] - i * period);
        for (int i = 1; i < _times.Count; i++)
        {
            bool back = steps[i - 1] < -LongestBurst * period;
            if (back)
                FirstStepBack ??= i;
            if (
                back
                || (
                    steps[i - 1] > period + tolerance
                    && Earliest(i, Math.Min(_times.Count, i + LongestBurst))
                        - Earliest(Math.Max(_starts[^1], i - LongestBurst), i)
                        > tolerance
                )
            )
            {
                _starts.Add(i);
            }
        }
    }
}
