using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Tokenizers;

/// <summary>How values spread over the scalp, in a few numbers that mean the same on every montage.</summary>
internal static class ScalpPatterns
{
    /// <summary>Three slopes, two curvatures and three saddles, in that order.</summary>
    public const int Count = 8;

    /// <summary>
    /// [batch, channel, value] to [batch, pattern, value]. What all sound channels share, such as a reference, is in no pattern.
    /// </summary>
    public static Tensor Of(Tensor values, EegBatch batch, int count = Count)
    {
        using var scope = NewDisposeScope();
        var places = MontageTensors.Midpoints(batch.Montage, values.device);
        var shapes = cat([places, places.narrow(1, 0, 2).Squared(), places * places.roll(1, 1)], dim: 1).narrow(1, 0, count);
        var sound = batch.Mask?.unsqueeze(-1);
        var own = values.Minus(values.MeanWhere(sound, [1], keepAxes: true));
        return (own.unsqueeze(2) * shapes.unsqueeze(2)).MeanWhere(sound?.unsqueeze(-1), [1]).MoveToOuterDisposeScope();
    }
}
