using EegFoundation.Signals.Formats.Clocks;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Simulated ways of stamping samples, each with known losses.</summary>
public class ClockTests
{
    // From a sample's true time, its packet's last sample's true time, and the packet's delay in [0, 1), to its stamp.
    private static readonly Dictionary<string, (int Packet, Func<double, double, double, double> Stamp)> Links = new()
    {
        ["exact"] = (12, (own, _, _) => own),
        ["milliseconds"] = (12, (own, _, _) => Math.Round(own, 3)),
        ["on arrival"] = (12, (own, last, delay) => Math.Round(last + 0.02 * delay + 0.01 * (own - last), 3)),
        ["dated back"] = (12, (own, _, delay) => own + 0.025 * delay),
        ["connection interval"] = (
            12,
            (own, last, delay) => own - last + Math.Ceiling(last / 0.015 + (delay > 0.97 ? 1 : 0)) * 0.015
        ),
        ["large packets dated back"] = (
            36,
            (own, _, delay) => own + 0.015 * MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, 0.001 + 0.998 * delay)
        ),
        ["serial buffer"] = (124, (own, last, delay) => last + 0.005 * delay + 0.03 * (own - last)),
        ["stalls"] = (
            12,
            (own, last, delay) =>
                own - last + Math.Max(last + 0.01 * delay, last % 7 is > 3 and < 3.6 ? last - last % 7 + 3.6 : 0)
        ),
    };

    public static TheoryData<string> LinkNames => [.. Links.Keys];

    [Theory]
    [MemberData(nameof(LinkNames))]
    public void Late_packets_are_no_gaps_and_leave_the_rate_as_it_is(string link)
    {
        for (int seed = 0; seed < Rounds; seed++)
        {
            int count = new[] { 768, 2500, 5120, 20_000 }[seed % 4];
            var clock = new SampleTimes(Stamps(link, count, seed, []), SampleCounter.None);

            clock.Segments(256, 1).Should().HaveCount(1, $"seed {seed}");
            clock.ChooseRate(null, null, 1, "", []).Should().Be(256, $"seed {seed}");
        }
    }

    [Theory]
    [MemberData(nameof(LinkNames))]
    public void Lost_packets_are_gaps_at_their_places(string link)
    {
        int packet = Links[link].Packet;
        for (int seed = 0; seed < Rounds; seed++)
        {
            var random = new Random(seed);
            var losses = Enumerable
                .Range(1, 4)
                .ToDictionary(
                    n => (3000 * n + random.Next(2000)) / packet * packet,
                    _ => packet * random.GetItems([2, 3, 10, 500], 1)[0]
                );
            var clock = new SampleTimes(Stamps(link, 18_000, seed, losses), SampleCounter.None);

            double[] lengths = [.. clock.Segments(256, 1).Select(segment => segment.DurationSeconds * 256)];
            lengths.Should().HaveCount(5, $"seed {seed}");
            lengths[..^1]
                .Select((_, i) => lengths[..(i + 1)].Sum())
                .Should()
                .Equal(losses.Keys, (found, lost) => Math.Abs(found - lost) <= (link == "stalls" ? 160 : packet), $"seed {seed}");
            clock.ChooseRate(null, null, 1, "", []).Should().Be(256, $"seed {seed}");
        }
    }

    [Theory]
    [InlineData("exact", 96, 12)]
    [InlineData("milliseconds", 240, 1)]
    [InlineData("exact", 516, 2560)]
    [InlineData("dated back", 516, 1280)]
    [InlineData("dated back", 1200, 24)]
    [InlineData("on arrival", 1200, 256)]
    public void Frequent_gaps_do_not_pass_for_a_slower_rate(string link, int every, int lost)
    {
        var losses = Enumerable.Range(1, 19).ToDictionary(n => n * every, _ => lost);
        var clock = new SampleTimes(Stamps(link, 20 * every, 0, losses), SampleCounter.None);

        clock.ChooseRate(null, null, 1, "", []).Should().Be(256);
        clock.Segments(256, 1).Should().HaveCount(20);
    }

    [Fact]
    public void Stray_and_missing_stamps_are_no_gaps_but_a_clock_that_starts_again_is_a_join()
    {
        double[] stamps = [.. Enumerable.Range(0, 3000).Select(i => 100 + i % 2000 / 250.0)];
        (stamps[0], stamps[300], stamps[900], stamps[1500]) = (double.NaN, 0, 1e6, stamps[1500] - 0.3);

        var clock = new SampleTimes(stamps, SampleCounter.None);

        clock.ChooseRate(null, null, 1, "", []).Should().Be(250);
        clock.Segments(250, 1).Should().Equal(new Recordings.Segment(0, 8), new Recordings.Segment(8, 4));
        clock.Origin.Should().BeApproximately(100, 1e-9);
    }

    [Theory]
    [InlineData(null, 250.0, 125.0, 125)]
    [InlineData(null, 250.0, 256.0, 256)]
    [InlineData(null, 100.0, 93.0, 100)]
    [InlineData(200.0, 250.0, 125.0, 200)]
    public void Timestamps_overrule_a_stated_rate_that_is_another_devices_and_the_user_overrules_both(
        double? given,
        double stated,
        double real,
        double expected
    )
    {
        var warnings = new List<string>();

        new SampleTimes([.. Enumerable.Range(0, 2000).Select(i => i / real)], SampleCounter.None)
            .ChooseRate(given, stated, 1, "It", warnings)
            .Should()
            .Be(expected);

        warnings.Should().ContainSingle();
    }

    [Theory]
    [InlineData("byte", 1000)]
    [InlineData("twos", 1000)]
    [InlineData("rising", 1000)]
    [InlineData("packets", 6000)]
    [InlineData("ganglion", 1005)]
    [InlineData("ganglion", 190)]
    public void A_counter_shows_losses_but_not_what_it_skips_by_design(string design, int count)
    {
        double Count(int i) =>
            design switch
            {
                "byte" => (i + 180) % 256,
                "twos" => 2 * i % 256,
                "rising" => 308_202 + i,
                "packets" => i / 12 % 256,
                _ => i % 201 == 0 ? 0 : 100 + (i % 201 + 1) / 2,
            };
        int at = design == "ganglion" ? 85 : 84;

        SampleCounter.Read([.. Enumerable.Range(0, count).Select(Count)]).Losses.Should().BeEmpty();
        SampleCounter
            .Read([.. Enumerable.Range(0, count).Select(i => Count(i < at ? i : i + 24))])
            .Losses.Should()
            .Equal(new Dictionary<int, double> { [at] = 24 });
    }

    private static int Rounds =>
        int.Parse(Environment.GetEnvironmentVariable("EEGFM_TEST_FUZZ_ROUNDS") ?? "250", provider: null) / 30;

    /// <summary>The device runs 0.01 % fast. Losses go from a stored sample to the number that are missing before it.</summary>
    private static double[] Stamps(string link, int count, int seed, Dictionary<int, int> losses)
    {
        var (packet, stamp) = Links[link];
        var random = new Random(seed);
        double delay = 0;
        int sent = 0;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                {
                    sent += losses.GetValueOrDefault(i);
                    delay = i % packet == 0 ? random.NextDouble() : delay;
                    return 1.7e9 + stamp((sent + i) / 256.03, (sent + i + packet - 1 - i % packet) / 256.03, delay);
                }),
        ];
    }
}
