using System.Numerics.Tensors;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.TaskSwitches;

/// <summary>The detector's three stages on one segment. Samples are counted from the segment's start.</summary>
internal sealed class SwitchSearch(TaskSwitchDetector options, PreparedRecording recording, PreparedSegment segment)
{
    private readonly SwitchMeasures _measures = new(options, recording, segment.Range);
    private readonly SampleRanges _faultEdges = new(
        recording
            .FaultyRanges.SelectMany(faults => faults.Overlapping(segment.Range))
            .SelectMany(fault => new[] { fault.Start, fault.End })
            .Select(edge => new SampleRange(edge, edge + 1).Shift(-segment.StartSample))
    );

    private int Window => Math.Max(1, _measures.Samples(options.PowerWindowSeconds));

    public SegmentSwitches Run()
    {
        var candidates = new List<SwitchCandidate>();
        var transitions = new List<SampleRange>();
        foreach (var (sample, distance, threshold) in Jumps())
        {
            var (start, verdict) = Judge(sample);
            if (verdict == SwitchVerdict.Accepted)
                transitions.Add(new SampleRange(start, start + Window).Shift(segment.StartSample));
            candidates.Add(new(segment.OnsetSeconds + sample / recording.Recipe.SamplingRateHz, distance, threshold, verdict));
        }

        return new(segment, candidates, new(transitions));
    }

    private static double Mean(float[] course, int start, int end) =>
        TensorPrimitives.Sum(course.AsSpan(start..end)) / (end - start);

    private IEnumerable<(int Sample, double Distance, double Threshold)> Jumps()
    {
        double[] distances = _measures.Distances;
        int baseline = Math.Max(2, _measures.Samples(options.BaselineSeconds) / _measures.Step);
        for (int i = baseline; i < distances.Length; i++)
        {
            var (mean, deviation) = MathNet.Numerics.Statistics.ArrayStatistics.MeanStandardDeviation(
                distances[(i - baseline)..i]
            );
            if (mean + options.ThresholdDeviations * deviation is var threshold && distances[i] > threshold)
                yield return (_measures.Side + i * _measures.Step, distances[i], threshold);
        }
    }

    /// <summary>Seeks a pair of windows between which alpha and theta change enough, in opposite directions. A rejection is the furthest that any pair got.</summary>
    private (int Start, SwitchVerdict Verdict) Judge(int candidate)
    {
        int reach = _measures.Samples(options.SearchSeconds),
            last = Math.Min(candidate + reach, _measures.Alpha.Length) - 2 * Window;
        var verdict = SwitchVerdict.PowerChangeTooSmall;
        for (int start = Math.Max(0, candidate - reach); start <= last; start += _measures.Step)
        {
            var (alpha, theta) = (Change(_measures.Alpha, start), Change(_measures.Theta, start));
            if (Math.Abs(alpha) < options.AlphaChange || Math.Abs(theta) < options.ThetaChange)
                continue;
            var own = alpha * theta < 0 ? JudgeFieldPower(start, start + Window) : SwitchVerdict.SamePolarity;
            if (own == SwitchVerdict.Accepted || (own != SwitchVerdict.SamePolarity && options.EarliestShiftOnly))
                return (start, own);
            verdict = own > verdict ? own : verdict;
        }

        return (0, verdict);
    }

    private double Change(float[] power, int start)
    {
        double before = Mean(power, start, start + Window);
        return (Mean(power, start + Window, start + 2 * Window) - before) / (before + options.Epsilon);
    }

    private SwitchVerdict JudgeFieldPower(int start, int end)
    {
        float[] power = _measures.FieldPower;
        int near = start - Math.Max(1, _measures.Samples(options.NearSeconds)),
            from = Math.Min(near - 1, start - _measures.Samples(options.ContextBeforeSeconds)),
            to = end + _measures.Samples(options.ContextAfterSeconds);
        if (from < 0 || to >= power.Length)
            return SwitchVerdict.TooNearAnEnd;
        if (_faultEdges.Touches(new(from, to + 1)))
            return SwitchVerdict.NearAFault;

        int lowest = from + TensorPrimitives.IndexOfMin(power.AsSpan(from..(to + 1)));
        return lowest < start - _measures.Samples(options.MinimumBeforeSeconds)
            || lowest > end + _measures.Samples(options.MinimumAfterSeconds)
                ? SwitchVerdict.MinimumElsewhere
            : !(Mean(power, near, start) < Mean(power, from, near)) ? SwitchVerdict.NoDesynchronisation
            : !Declines(power.AsSpan(Math.Max(0, start - _measures.Samples(options.DeclineBeforeSeconds))..(end + 1)))
                ? SwitchVerdict.NoDecline
            : SwitchVerdict.Accepted;
    }

    private bool Declines(ReadOnlySpan<float> power)
    {
        int needed = _measures.Samples(options.DeclineSeconds),
            run = 0;
        for (int i = 1; i < power.Length && run < needed; i++)
            run = power[i] <= power[i - 1] ? run + 1 : 0;
        return run >= needed;
    }
}
