using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Preprocessing;

public class CausalTests
{
    private static readonly Recipe Causal = Recipe.Hear with { NotchHz = 50, Causal = true };
    private static readonly string[] Labels = ["C3", "Cz", "Fpz-Cz", "C4"];

    [Theory]
    [InlineData(0.3)]
    [InlineData(2)]
    [InlineData(20)]
    [InlineData(50)]
    [InlineData(84)]
    public void Gains_are_those_of_the_zero_phase_filters(double hz)
    {
        var recording = Recording.FromSamples(["Cz"], [Samples.Sine(hz, 200, 40, 100)], 200);
        double Gain(Recipe recipe) => Samples.Rms(recipe.Apply(recording).Read(3000, 2000)[0]) * Math.Sqrt(2);

        Gain(Causal).Should().BeApproximately(Gain(Causal with { Causal = false }), 0.01);
    }

    [Fact]
    public void An_impulse_changes_nothing_before_it_and_its_response_peaks_at_once()
    {
        float[] noise = Samples.Noise(4000, 0),
            struck = [.. noise];
        struck[2000] += 1000;
        float[] Prepared(float[] signal) => Causal.Apply(Recording.FromSamples(["Cz"], [signal], 200)).ReadAll()[0];

        float[] response = Prepared(struck).Minus(Prepared(noise));

        response[..2000].Should().OnlyContain(value => value == 0);
        Array.IndexOf(response, response.Max()).Should().BeInRange(2000, 2003);
    }

    [Theory]
    [InlineData(200, true)]
    [InlineData(160, true)]
    [InlineData(500, true)]
    [InlineData(256, false)]
    public void A_stream_in_any_chunks_equals_the_offline_recipe_and_holds_little(double rate, bool highPass)
    {
        var recipe = highPass ? Causal : Causal with { HighPassHz = null, NotchHz = null, Resampling = Resampling.Plain };
        float[][] signals =
        [
            .. Labels.Select((_, i) => Samples.Noise((int)(30 * rate), Seeds.Mix(i)).Select(value => value + 3000 * i).ToArray()),
        ];
        var stream = new StreamPreprocessor(recipe, Labels, rate, new());
        var (random, streamed) = (new Random(0), new List<float[][]>());

        for (int start = 0, count; start < signals[0].Length; start += count)
        {
            count = Math.Min(random.Next(40), signals[0].Length - start);
            streamed.Add(stream.Push([.. signals.Select(signal => (ReadOnlyMemory<float>)signal.AsMemory(start, count))]));
            stream.HeldSamples.Should().BeLessThan(4 * 2200);
            streamed
                .Sum(chunk => chunk[0].Length)
                .Should()
                .BeGreaterThanOrEqualTo((int)(((start + count) / rate - stream.LatencySeconds) * 200));
        }

        foreach (var (channel, offline) in recipe.Apply(Recording.FromSamples(Labels, signals, rate)).ReadAll().Index())
        {
            float[] live = [.. streamed.SelectMany(chunk => chunk[channel])];
            live.Should().Equal(offline[..live.Length]);
        }
    }

    [Fact]
    public void A_channel_that_goes_flat_is_marked_after_half_a_second_and_leaves_the_average()
    {
        float[][] signals = [.. Labels.Select((_, i) => Samples.Noise(1000, Seeds.Mix(i)))];
        signals[0].AsSpan(200, 400).Fill(5);

        float[][] live = new StreamPreprocessor(Causal, Labels, 200, new()).Push([
            .. signals.Select(signal => (ReadOnlyMemory<float>)signal),
        ]);

        live[0]
            .Index()
            .Where(sample => float.IsNaN(sample.Item))
            .Select(sample => sample.Index)
            .Should()
            .Equal(Enumerable.Range(299, 301));
        (live[1][400] + live[3][400]).Should().BeApproximately(0, 1e-6f);
    }
}
