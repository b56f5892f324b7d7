using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Preprocessing;

public class VectorPathTests
{
    [Fact]
    public void A_polyphase_filter_equals_its_formula_for_any_ratio_and_stretch()
    {
        var random = new Random(0);
        for (int round = 0; round < 60; round++)
        {
            var (up, down, taps) = (random.Next(1, 80), random.Next(1, 80), random.Next(1, 40));
            float[] table = Samples.Noise(up * taps, round, amplitude: 1);
            var (first, output) = (random.Next(100_000), new float[random.Next(1, 700)]);
            long start = (long)first * down / up;
            float[] input = Samples.Noise((int)((long)(first + output.Length - 1) * down / up - start) + taps, round + 1);

            new PolyphaseFilter(up, down, taps, (phase, k) => table[phase * taps + k]).Apply(input, first, output);

            output
                .Should()
                .Equal(
                    Enumerable
                        .Range(first, output.Length)
                        .Select(n =>
                            Enumerable
                                .Range(0, taps)
                                .Aggregate(0f, (sum, k) =>
                                    float.MultiplyAddEstimate(
                                        table[n * down % up * taps + k],
                                        input[n * down / up - start + k],
                                        sum
                                    )
                                )
                        )
                );
        }
    }

    [Fact]
    public void Transposition_works_for_every_small_shape_and_across_bands()
    {
        foreach (int rows in Enumerable.Range(1, 18).Append(1027))
        {
            foreach (int columns in Enumerable.Range(1, 11))
            {
                float[] source = Samples.Noise(rows * columns, 0),
                    turned = new float[source.Length];
                Transposition.Copy(source, columns, turned);
                turned.Should().Equal(Enumerable.Range(0, source.Length).Select(i => source[i % rows * columns + i / rows]));
            }
        }
    }

    [Theory]
    [InlineData(16)]
    [InlineData(100)]
    [InlineData(512)]
    public void Scanning_in_vectors_finds_what_scanning_each_sample_does(int rate)
    {
        var random = new Random(rate);
        var kinds = new HashSet<FaultKind>();
        for (int round = 0; round < 100; round++)
        {
            float[] samples =
            [
                .. Samples.Noise(6 * rate, round, amplitude: random.Next(2, 50)).Select(value => MathF.Round(value)),
            ];
            for (int fault = 0; fault < 4; fault++)
            {
                int at = random.Next(samples.Length),
                    length = random.Next(2) == 0 ? random.Next(1, 12) : rate / 2 + random.Next(-2, 3);
                samples
                    .AsSpan(at, Math.Min(length, samples.Length - at))
                    .Fill(new[] { 7, float.NaN, -100, 20_000, 30_000 }[random.Next(5)]);
            }

            var signal = new Signal("Cz", Signal.Microvolts, rate, samples.Length)
            {
                Limits = round % 3 == 0 ? null : (-100, 30_000),
            };
            FaultScanner whole = new(signal),
                single = new(signal);
            foreach (float[] part in samples.Chunk(random.Next(20, 2000)))
                whole.Add(part);
            foreach (float sample in samples)
                single.Add([sample]);

            var found = whole.Finish();
            found.Should().Equal(single.Finish());
            whole.Mean.Should().Be(single.Mean);
            kinds.UnionWith(found.Select(fault => fault.Kind));
        }

        kinds.Should().HaveCount(4);
    }
}
