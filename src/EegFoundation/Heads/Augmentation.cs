using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;

namespace EegFoundation.Heads;

/// <summary>Random changes to a training batch that keep its labels.</summary>
/// <param name="ChannelDropout">The share of the channels to leave out.</param>
/// <param name="BackgroundMixing">The standard deviation of the gain with which another window is added.</param>
internal readonly record struct Augmentation(double ChannelDropout, double BackgroundMixing)
{
    // On a sparse montage every channel may be the one that tells.
    private const int FewestChannels = 8;

    // A model must also train on the montage that it is tested on: now and then, and at the end, where running statistics settle.
    private const double SparedShare = 0.2,
        FinalShare = 0.15;

    public bool SparesSomeBatches { get; init; } = true;

    /// <summary>What one batch gets.</summary>
    /// <param name="progress">The share of the run that is done.</param>
    /// <param name="seed">The batch's.</param>
    public Augmentation At(double progress, int seed) =>
        SparesSomeBatches && (progress >= 1 - FinalShare || Seeds.Random(seed, 1).NextDouble() < SparedShare)
            ? this with { ChannelDropout = 0 }
            : this;

    /// <param name="batch">The windows.</param>
    /// <param name="random">In the same state on every rank.</param>
    /// <param name="previous">Where the batch is one rank's share, the samples of the window before its first.</param>
    public EegBatch Apply(EegBatch batch, Random random, Tensor? previous = null)
    {
        int[]? kept = KeptChannels(batch.Montage.Count, random);
        if (kept is null && BackgroundMixing == 0)
            return batch;

        // The whole batch loses the same channels, which makes the step cheaper where masking would not.
        var changed = kept is null ? batch : batch.SelectChannels(kept);
        var samples = changed.Samples;
        if (BackgroundMixing > 0)
        {
            if (previous is not null && kept is not null)
                previous = new EegBatch(previous, batch.Montage).SelectChannels(kept).Samples;
            samples = samples.Plus(Background(samples, previous ?? samples.narrow(0, -1, 1), random));
        }

        return new(samples, changed.Montage, changed.Mask, changed.ComputeType) { Layout = batch.Layout, HostMask = changed.HostMask };
    }

    /// <summary>Null for all.</summary>
    private int[]? KeptChannels(int count, Random random)
    {
        int[] channels = [.. Enumerable.Range(0, count)];
        int kept = Math.Max(FewestChannels, (int)Math.Ceiling(count * (1 - ChannelDropout)));
        if (kept >= count)
            return null;
        random.Shuffle(channels);
        return channels[..kept];
    }

    /// <summary>Each window's neighbour, rotated in time so that its response is out of place and only its background remains.</summary>
    private Tensor Background(Tensor samples, Tensor beforeFirst, Random random)
    {
        long windows = samples.shape[0], length = samples.shape[2];
        var neighbours = cat([beforeFirst, samples.narrow(0, 0, windows - 1)]).roll(random.NextInt64(length / 8, length * 7 / 8), 2);
        return neighbours * BatchShare.Draw(windows, rows => randn([rows, 1, 1], device: samples.device)).Times(BackgroundMixing);
    }
}
