using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Pretraining.Bendr;

/// <summary>
/// Alpha's share of the alpha and theta power of each stable segment. A task switch moves these two bands against each other, so
/// the share tells the state between switches, and means the same in every recording.
/// </summary>
internal sealed class AlphaShares
{
    private const int MostFrames = 16;
    private const int ThetaHz = 4, AlphaHz = 8, BetaHz = 13;

    private readonly Dictionary<(PreparedRecording, StableSegment), double> _known = [];

    public double Of(PreparedRecording recording, StableSegment segment)
    {
        if (!_known.TryGetValue((recording, segment), out double share))
            _known[(recording, segment)] = share = Measure(recording, segment);
        return share;
    }

    /// <summary>The median over channels and over frames of a second, which blinks do not sway.</summary>
    private static double Measure(PreparedRecording recording, StableSegment segment)
    {
        int second = (int)recording.Recipe.SamplingRateHz,
            length = (int)Math.Min(second, segment.SampleCount),
            frames = (int)Math.Min(MostFrames, segment.SampleCount / length);
        var periodogram = new Periodogram(MathNet.Numerics.Window.HannPeriodic(second));
        double[] shares =
        [
            .. from frame in Enumerable.Range(0, frames)
            from channel in recording.Read(segment.StartSample + frame * segment.SampleCount / frames, length)
            let power = periodogram.Frames([.. channel, .. new float[second - length]], second)
            let both = power[ThetaHz..BetaHz].Sum()
            where both > 0
            select power[AlphaHz..BetaHz].Sum() / both,
        ];
        return shares.Length > 0 ? MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(shares) : 0.5;
    }
}
