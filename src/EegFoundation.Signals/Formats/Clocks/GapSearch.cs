using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Formats.Clocks;

/// <summary>
/// Finds the lasting steps of timestamps away from a line. A radio link delays packets but never hastens them, so the earliest
/// stamps of a stretch show its level, and a gap is where that level rises.
/// </summary>
internal sealed class GapSearch
{
    /// <summary>The samples over which a step must last.</summary>
    public const int Lasting = 512;

    /// <summary>A link's delay may change by this many periods for good. It loses whole packets, which are longer.</summary>
    public const double Wander = 8;

    private const int BlocksToKnowJitter = 8;

    private readonly double[] _offsets;
    private readonly double _period;
    private readonly List<int> _starts;
    private readonly double _worstDelay;
    private readonly double _tolerance;

    /// <param name="times">One for each sample.</param>
    /// <param name="period">The line's slope.</param>
    /// <param name="starts">The samples at which a segment is known to begin, in order and from 0.</param>
    public GapSearch(double[] times, double period, IEnumerable<int> starts)
    {
        (_period, _starts, _offsets) = (period, [.. starts], new double[times.Length]);
        for (int i = 0; i < times.Length; i++)
            _offsets[i] = times[i] - i * period;

        // Noise is measured by how far the offsets fall, which no gap adds to.
        var (delays, falls) = (new List<double>(), new List<double>());
        int block = Math.Clamp(times.Length / 4, 64, Lasting);
        foreach (var (start, end) in _starts.Zip(_starts.Skip(1).Append(times.Length)))
        {
            double level = double.NaN;
            for (int from = start; from < end; from += block)
            {
                var offsets = _offsets.AsSpan(from, Math.Min(block, end - from));
                delays.Add(LargestFall(offsets));
                if (level - (level = TensorPrimitives.Min(offsets)) is > 0 and var fall)
                    falls.Add(fall);
            }
        }

        (Jitter, _worstDelay) = (delays.Median(), delays.Max());
        bool isKnown = times.Length >= BlocksToKnowJitter * Lasting;
        if (!isKnown && _starts.Count == 1)
            _worstDelay = LargestFall(_offsets);
        _tolerance = new[]
        {
            0.6 * period,
            Math.Min(Wander * period, 1.75 * delays.Quantile(0.7)),
            (isKnown ? 0.6 : 1.25) * Jitter,
            isKnown && falls.Count > 2 ? Math.Min(7 * falls.Median(), 2 * Jitter) : 0,
        }.Max();
    }

    /// <summary>How late a stamp commonly is.</summary>
    public double Jitter { get; }

    /// <summary>The first sample of each segment.</summary>
    /// <param name="caution">Multiplies the step that is needed.</param>
    /// <param name="smallestSamples">Below this, a counter would have shown the gap.</param>
    public List<int> Starts(double caution, double smallestSamples)
    {
        double tolerance = Math.Max(caution * _tolerance, smallestSamples * _period);

        // The largest first, so that each gap bounds the stretches that the steps beside it are judged by.
        var steps = Enumerable.Range(1, _offsets.Length - 1).Where(i => Rise(i) > tolerance / 2).OrderByDescending(Rise);
        foreach (int at in steps)
        {
            int next = ~_starts.BinarySearch(at);
            if (
                next >= 0
                && GapNear(at, _starts[next - 1], next < _starts.Count ? _starts[next] : _offsets.Length, tolerance) is { } gap
            )
            {
                _starts.Insert(next, gap);
            }
        }

        return _starts;
    }

    private int? GapNear(int at, int start, int end, double tolerance)
    {
        // After a stall, the samples that were held up must have had the time to arrive.
        int from = Math.Max(start, at - Lasting),
            to = (int)Math.Min(end, at + Lasting + 2 * Math.Min(Rise(at) / _period, 16.0 * Lasting));

        // Near an end or another gap, a step cannot prove to last, so it must be larger than any that did not.
        if (Math.Min(at - from, to - at) < Lasting / 2)
            tolerance = Math.Max(tolerance, 1.5 * _worstDelay);

        ReadOnlySpan<double> before = _offsets.AsSpan(from..at),
            after = _offsets.AsSpan(at..to);
        double level = TensorPrimitives.Min(after);
        if (level - TensorPrimitives.Min(before) <= tolerance || Median(after) - Median(before) <= tolerance / 2)
            return null;

        // A stall soon after a gap passes for it, but the gap is where the old level was last seen.
        int lastLow = Array.FindLastIndex(_offsets, at - 1, at - from, offset => offset < level - tolerance);
        return lastLow < 0 ? at : Enumerable.Range(lastLow + 1, at - lastLow).FirstOrDefault(i => Rise(i) > tolerance, at);
    }

    private double Rise(int at) => _offsets[at] - _offsets[at - 1];

    private static double Median(ReadOnlySpan<double> values) => ArrayStatistics.MedianInplace(values.ToArray());

    private static double LargestFall(ReadOnlySpan<double> values)
    {
        double highest = values[0],
            fall = 0;
        foreach (double value in values)
            (highest, fall) = (Math.Max(highest, value), Math.Max(fall, highest - value));
        return fall;
    }
}
