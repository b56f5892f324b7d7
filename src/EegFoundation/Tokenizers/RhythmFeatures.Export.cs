using EegFoundation.Graphs;
using EegFoundation.Layers;

namespace EegFoundation.Tokenizers;

internal sealed partial class RhythmFeatures
{
    /// <summary>[batch, channel, step, feature], for steps of so many samples.</summary>
    public OnnxValue Export(OnnxBatch batch, int steps, int stepSamples)
    {
        var (parts, frames, length, hop) = ExportFrames(batch);
        int[] middles = [.. Enumerable.Range(0, steps).Select(step => step * stepSamples + stepSamples / 2)];
        var squares = parts.Squared();
        var powers = OnnxValue
            .Constant(FrameShares(middles, frames, length, hop), steps, frames)
            .MatrixTimes(squares.Narrow(3, 0, Bins) + squares.Narrow(3, Bins, Bins));
        var spectra = (powers + PowerFloor).Log() - UsualLogPower;
        var coupling = ExportCoupling(batch, parts).Unsqueeze(2).Expand(1, 1, steps, 1);
        return OnnxValue.Concat(3, spectra - spectra.Mean([3], keep: true) * LevelDiscount, coupling);
    }

    /// <summary>[batch, channel, feature].</summary>
    public OnnxValue ExportCoupling(OnnxBatch batch) => ExportCoupling(batch, ExportFrames(batch).Parts);

    private static OnnxValue ExportCoupling(OnnxBatch batch, OnnxValue parts)
    {
        var bands = OnnxValue.Constant(BandOfPart, 2 * Bins, Bands);
        var (distances, others) = (batch.Offsets().Squared().Sum(2).Sqrt(), (1 - batch.Identity) * batch.Sound);
        var nearRings = (
            (distances - OnnxValue.Constant(RingRadii, RingRadii.Length, 1, 1)).Squared() / -(RingWidth * RingWidth)
        ).Exp();
        static OnnxValue Means(OnnxValue weights, double empty) => weights / (weights.Sum(-1, keep: true) + empty);
        var rings = Means(nearRings * others.Unsqueeze(1), 1e-3);
        var neighbours = Means((distances / -NeighbourReach).Exp() * others, 1e-12);

        // [batch, 1, channel, frame × part], and with a ring in place of the 1
        var powers = parts.Squared().Sum(2).MatrixTimes(bands) + PowerFloor;
        var unit = (parts * (1 / powers.Sqrt()).MatrixTimes(bands.Permute(1, 0)).Unsqueeze(2)).Reshape(0, 0, -1).Unsqueeze(1);
        var correlations = (rings.MatrixTimes(unit) * unit).Reshape(0, 0, 0, -1, 2 * Bins).Sum(3).MatrixTimes(bands);

        var local = parts - neighbours.MatrixTimes(parts.Reshape(0, 0, -1)).Reshape(0, 0, -1, 2 * Bins);
        var shares = (local.Squared().Sum(2).MatrixTimes(bands) + PowerFloor) / powers;
        return OnnxValue.Concat(
            2,
            correlations.Permute(0, 2, 1, 3).Reshape(0, 0, -1) * CorrelationGain,
            (shares.Log() - UsualLogLocalShare) * LocalGain
        );
    }

    private (OnnxValue Parts, int Frames, int Length, int Hop) ExportFrames(OnnxBatch batch)
    {
        int length = Math.Min(batch.SampleCount, (int)recipe.SamplingRateHz),
            hop = (int)recipe.SamplingRateHz / FramesPerSecond,
            frames = (batch.SampleCount - length) / hop + 1;
        var samples = OnnxValue.Count(frames).Unsqueeze(1) * OnnxValue.Integers([hop]) + OnnxValue.Count(length);
        return (
            batch.Samples.Gather(2, samples).MatrixTimes(OnnxValue.Constant(Basis(length), length, 2 * Bins)),
            frames,
            length,
            hop
        );
    }
}
