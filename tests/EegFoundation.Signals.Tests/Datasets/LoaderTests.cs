using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Tests.Datasets;

public class LoaderTests
{
    private static readonly IReadOnlyList<Window> Windows = new Corpus(
        new[] { Samples.Central, Samples.Central, Samples.Around }.Select(
            (labels, seed) => Recipe.Hear.Apply(Samples.Simulate(seed, labels))
        )
    ).Windows(1);

    [Fact]
    public void An_epoch_has_every_window_once_and_one_layout_to_a_batch()
    {
        var batches = new BatchLoader(Windows, new() { BatchSize = 5 }).Read().ToList();

        batches.SelectMany(batch => batch.Indices).Should().BeEquivalentTo(Enumerable.Range(0, 36)).And.NotBeInAscendingOrder();
        foreach (var batch in batches)
        {
            batch
                .Windows.Should()
                .HaveCountLessThanOrEqualTo(5)
                .And.OnlyContain(window => window.Recording.Montage.Equals(batch.Montage));
            batch.Samples.Should().Equal(batch.Indices.SelectMany(index => Windows[index].Read().SelectMany(channel => channel)));
        }
    }

    [Fact]
    public void The_cap_on_tokens_makes_batches_of_denser_layouts_smaller() =>
        new BatchLoader(Windows, new() { MaxTokens = 40, CountTokens = (channels, samples) => channels * samples / 100 })
            .Read()
            .Select(batch => (batch.Montage.Count, batch.Windows.Count))
            .Distinct()
            .Should()
            .BeEquivalentTo([(3, 6), (5, 4)]);

    [Fact]
    public void The_order_follows_from_seed_and_epoch_wherever_reading_starts()
    {
        static string[] Order(int seed, int first, int count) => [.. new BatchLoader(
                    Windows,
                    new()
                    {
                        BatchSize = 6,
                        Seed = seed,
                        JitterSeconds = 0.5,
                    }
                ).Read(first, count).Select(batch => string.Join(' ', batch.Windows))];
        string[] twoEpochs = Order(seed: 1, 0, 12);

        Order(seed: 1, 4, 8).Should().Equal(twoEpochs[4..]);
        twoEpochs[..6].Should().NotIntersectWith(twoEpochs[6..]);
        Order(seed: 2, 0, 12).Should().NotIntersectWith(twoEpochs);
    }

    [Fact]
    public void Jitter_goes_both_ways_and_stays_within_its_reach_and_the_recording()
    {
        var moved = new BatchLoader(Windows, new() { JitterSeconds = 0.25 })
            .Read(0, 8)
            .SelectMany(batch => batch.Indices.Zip(batch.Windows))
            .ToArray();
        double[] shifts = [.. moved.Select(pair => pair.Second.OnsetSeconds - Windows[pair.First].OnsetSeconds)];

        shifts.Min().Should().BeInRange(-0.2501, -0.2);
        shifts.Max().Should().BeInRange(0.2, 0.2501);
        moved.Should().OnlyContain(pair => pair.Second.OnsetSeconds >= 0 && pair.Second.OnsetSeconds <= 11);
    }

    [Fact]
    public void An_endless_read_can_be_abandoned() =>
        new BatchLoader(Windows, new() { Shuffle = false })
            .Read(0, long.MaxValue)
            .First()
            .Indices.Should()
            .Equal(Enumerable.Range(0, 24));
}
