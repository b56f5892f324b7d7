namespace EegFoundation.Signals.Recordings;

/// <summary>Statistics of a signal's finite samples, in its <see cref="Signal.Unit"/>. They are NaN if it has none.</summary>
/// <param name="Mean">The mean.</param>
/// <param name="StandardDeviation">The standard deviation, dividing by the number of samples.</param>
public sealed record SignalSummary(double Mean, double StandardDeviation)
{
    /// <summary>Summarises every signal of a recording in one pass, in bounded memory.</summary>
    public static IReadOnlyList<SignalSummary> Of(Recording recording)
    {
        // Sums are taken about a signal's first value, so that a large offset costs no precision.
        var sums = new (long Count, double Origin, double Sum, double SumOfSquares)[recording.Signals.Count];
        using var reader = recording.OpenReader();
        reader.ReadInSlices(
            [.. recording.Signals.Select((signal, index) => (index, 0L, signal.SampleCount))],
            (samples, signal) =>
            {
                ref var sum = ref sums[signal];
                foreach (float value in samples)
                {
                    if (!float.IsFinite(value))
                        continue;
                    if (sum.Count++ == 0)
                        sum.Origin = value;
                    sum.Sum += value - sum.Origin;
                    sum.SumOfSquares += (value - sum.Origin) * (value - sum.Origin);
                }
            }
        );
        return
        [
            .. sums.Select(s => new SignalSummary(
                s.Origin + s.Sum / s.Count,
                Math.Sqrt(Math.Max(0, s.SumOfSquares / s.Count - Math.Pow(s.Sum / s.Count, 2)))
            )),
        ];
    }
}
