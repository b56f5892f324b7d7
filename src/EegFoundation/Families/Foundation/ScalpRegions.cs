using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// Places spread evenly over the scalp, each the weighted mean of the channels nearest to it. Every montage fills them all.
/// </summary>
/// <param name="count">How many.</param>
/// <param name="sharpness">κ in the weights softmax(κ · cos(angle between the place and the channel)).</param>
internal sealed partial class ScalpRegions(int count, double sharpness)
{
    // The sine of the elevation of the ears, seen from the middle of the head.
    private const double LowestHeight = -0.25;

    // A Fibonacci spiral from the vertex down.
    private readonly float[] _directions =
    [
        .. from index in Enumerable.Range(0, count)
        let height = 1 - (1 - LowestHeight) * (index + 0.5) / count
        let azimuth = (index + 0.5) * Math.PI * (3 - Math.Sqrt(5))
        let radius = Math.Sqrt(1 - height * height)
        from coordinate in new[] { radius * Math.Cos(azimuth), radius * Math.Sin(azimuth), height }
        select (float)(sharpness * coordinate),
    ];

    /// <summary>The unit vector to each channel, [channel, 3]. A bipolar channel lies midway between its electrodes.</summary>
    public static Tensor DirectionsOf(EegBatch batch)
    {
        var (first, second) = MontageTensors.Positions(batch.Montage, BipolarRule.BothElectrodes, batch.Samples.device);
        return first.Plus(second).UnitLength();
    }

    /// <summary>[batch or 1, region, channel], each row summing to 1 over the sound channels.</summary>
    public Tensor Weights(EegBatch batch)
    {
        using var scope = NewDisposeScope();
        var scores = tensor(_directions, [1, count, 3]).SendTo(batch.Samples.device).MatrixTimes(DirectionsOf(batch).t());
        var padding = ScoreOffsets.PaddingFor(batch.Mask, ScalarType.Float32)?.squeeze(1);
        return (padding is null ? scores : scores.Plus(padding)).softmax(-1).MoveToOuterDisposeScope();
    }
}
