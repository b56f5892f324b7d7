using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Heads;

/// <summary>Random changes to a training batch that keep its labels.</summary>
/// <param name="ChannelDropout">The share of the channels to leave out.</param>
/// <param name="BackgroundMixing">The standard deviation of the gain with which another window is added.</param>
internal readonly record struct Augmentation(double ChannelDropout, double BackgroundMixing)
{
    // On a sparse montage every channel may be the one that tells.
    private const int FewestChannels = 8;

    public EegBatch Apply(EegBatch batch, Random random)
    {
        var changed = MixBackground(DropChannels(batch, random), random);
        return ReferenceEquals(changed, batch)
            ? batch
            : new(changed.Samples, changed.Montage, changed.Mask, changed.ComputeType) { Layout = batch.Layout };
    }

    /// <summary>The whole batch loses the same channels, which makes the step cheaper where masking would not.</summary>
    private EegBatch DropChannels(EegBatch batch, Random random)
    {
        int[] channels = [.. Enumerable.Range(0, batch.Montage.Count)];
        int kept = Math.Max(FewestChannels, (int)Math.Ceiling(channels.Length * (1 - ChannelDropout)));
        if (kept >= channels.Length)
            return batch;
        random.Shuffle(channels);
        return batch.SelectChannels(channels[..kept]);
    }

    /// <summary>Adds each window's neighbour, rotated in time so that its response is out of place and only its background remains.</summary>
    private EegBatch MixBackground(EegBatch batch, Random random)
    {
        if (BackgroundMixing == 0)
            return batch;
        var samples = batch.Samples;
        long length = samples.shape[2];
        var background = samples.roll(1, 0).roll(random.NextInt64(length / 8, length * 7 / 8), 2);
        var gains = randn([samples.shape[0], 1, 1], device: samples.device).Times(BackgroundMixing);
        return new(samples.Plus(background * gains), batch.Montage, batch.Mask, batch.ComputeType);
    }
}
