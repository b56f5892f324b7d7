using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Heads;

public class AugmentationTests : TorchTest
{
    [Theory]
    [InlineData(64, 32)]
    [InlineData(12, 8)]
    [InlineData(3, 3)]
    public void Dropout_keeps_its_share_but_at_least_eight_channels_each_with_its_own_signal(int channels, int kept)
    {
        using var scope = NewDisposeScope();
        var batch = RandomBatch(channels);

        var changed = new Augmentation(ChannelDropout: 0.5, BackgroundMixing: 0).Apply(batch, new Random(0));

        changed.Montage.Distinct().Should().HaveCount(kept);
        Difference(
                changed.Samples,
                batch.SelectChannels([.. changed.Montage.Select(channel => batch.Montage.ToList().IndexOf(channel))]).Samples
            )
            .Should()
            .Be(0);
    }

    [Fact]
    public void Mixing_adds_another_windows_response_away_from_its_time()
    {
        using var scope = NewDisposeScope();
        float[] samples = new float[2 * 80];
        samples[0] = 1;

        float[][] mixed = new Augmentation(0, BackgroundMixing: 1)
            .Apply(new EegBatch(tensor(samples, [2, 1, 80]), Net(1)), new Random(0))
            .Samples.flatten(1)
            .ToRows();

        mixed[0].Should().Equal(samples[..80]);
        mixed[1].Index().Where(sample => sample.Item != 0).Should().ContainSingle().Which.Index.Should().BeInRange(10, 70);
    }
}
