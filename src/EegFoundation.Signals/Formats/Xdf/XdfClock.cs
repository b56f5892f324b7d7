namespace EegFoundation.Signals.Formats.Xdf;

/// <summary>Brings a stream's timestamps onto the recording computer's clock, with one robust line for each stretch between clock resets.</summary>
internal static class XdfClock
{
    // Offsets that miss the line by more than this were delayed by the network, and count less.
    private const double InlierSeconds = 1e-4;

    public static double[] Synchronise(XdfStream stream)
    {
        var stretches = new List<List<(double Time, double Offset)>>();
        foreach (var measured in stream.ClockOffsets)
        {
            if (
                stretches.Count == 0
                || measured.Time < stretches[^1][^1].Time
                || Math.Abs(measured.Offset - stretches[^1][^1].Offset) > 1
            )
            {
                stretches.Add([]);
            }

            stretches[^1].Add(measured);
        }

        if (stretches.Count == 0)
            return [.. stream.Times];
        var lines = stretches.Select(FitLine).ToArray();
        double[] times = [.. stream.Times];
        for (int i = 0, current = 0; i < times.Length; i++)
        {
            double Distance(int stretch) =>
                Math.Max(0, Math.Max(stretches[stretch][0].Time - times[i], times[i] - stretches[stretch][^1].Time));
            while (current + 1 < stretches.Count && Distance(current + 1) < Distance(current))
                current++;
            times[i] += lines[current](times[i]);
        }

        return times;
    }

    /// <summary>Huber regression by reweighted least squares.</summary>
    private static Func<double, double> FitLine(List<(double Time, double Offset)> points)
    {
        double centre = 0,
            level = 0,
            slope = 0;
        double[] weights = [.. points.Select(_ => 1.0)];
        double Line(double time) => level + slope * (time - centre);
        for (int round = 0; round < 50; round++)
        {
            double Mean(Func<(double Time, double Offset), double> of) =>
                points.Zip(weights, (point, weight) => weight * of(point)).Sum() / weights.Sum();
            (centre, level) = (Mean(p => p.Time), Mean(p => p.Offset));
            slope = Mean(p => Math.Pow(p.Time - centre, 2)) is > 0 and var spread
                ? Mean(p => (p.Time - centre) * (p.Offset - level)) / spread
                : 0;
            weights = [.. points.Select(p => InlierSeconds / Math.Max(InlierSeconds, Math.Abs(p.Offset - Line(p.Time))))];
        }

        return Line;
    }
}
