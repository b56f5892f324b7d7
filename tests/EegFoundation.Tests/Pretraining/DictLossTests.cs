using EegFoundation.Pretraining;
using EegFoundation.Runtime;
using Xunit.Abstractions;

namespace EegFoundation.Tests.Pretraining;

public class DictLossTests(ITestOutputHelper output) : TorchTest
{
    [Fact]
    public void Features_are_each_kernels_mean_winning_responses()
    {
        using var scope = NewDisposeScope();
        using var loss = new DictLoss(groups: 2, kernelsPerGroup: 3);
        float[] signal = Samples.Noise(20, 0, 1);
        float[][] kernels = [.. loss.state_dict()["kernels"].ToFloats().Chunk(9)];

        // Twenty samples fit the dilations 1 and 2.
        var expected = new List<float>();
        foreach (var (level, source) in new[] { (0, 0), (0, 1), (1, 0), (1, 1) })
        {
            float[] x = source == 0 ? signal : signal[1..].Minus(signal);
            float[][] responses =
            [
                .. x.Select(
                    (_, t) =>
                        kernels
                            .Skip((2 * level + source) * 3)
                            .Take(3)
                            .Select(kernel =>
                                kernel.Select((weight, tap) => weight * x.ElementAtOrDefault(t + ((tap - 4) << level))).Sum()
                            )
                            .ToArray()
                ),
            ];
            expected.AddRange(
                from wins in new Func<float[], float>[] { rivals => rivals.Max(), rivals => rivals.Min() }
                from kernel in Enumerable.Range(0, 3)
                let mean = 3 * responses.Where(rivals => rivals[kernel] == wins(rivals)).Sum(rivals => rivals[kernel]) / x.Length
                select MathF.Asinh(mean / 0.05f)
            );
        }

        Samples.LargestDifference(loss.Features(tensor(signal)).ToFloats(), expected).Should().BeLessThan(1e-4);
        kernels.Should().OnlyContain(kernel => Math.Abs(kernel.Sum()) < 1e-6 && Math.Abs(kernel.Sum(Math.Abs) - 1) < 1e-6);
    }

    /// <summary>The paper gives only the first reconstruction's amplitudes. The others are chosen to give its plain errors.</summary>
    [Theory]
    [InlineData(0, 256)]
    [InlineData(1, 512)]
    [InlineData(2, 1000)]
    public void As_in_appendix_B1_it_reverses_the_ranking_of_plain_MSE_and_forgives_a_phase_shift(int seed, int rate)
    {
        using var scope = NewDisposeScope();
        using var loss = new DictLoss(seed: seed);
        Tensor Waves(double low, double mid, double high, double phase = 0) =>
            tensor(
                Enumerable
                    .Range(0, 2 * rate)
                    .Select(i => (double)i / rate)
                    .Select(t =>
                        (float)(
                            low * Math.Sin(Math.Tau * 2 * t + phase)
                            + mid * Math.Sin(Math.Tau * 20 * t + phase)
                            + high * Math.Sin(Math.Tau * 100 * t + phase)
                        )
                    )
                    .ToArray()
            );
        var source = Waves(5, 1, 0.5);
        Tensor[] rebuilt = [Waves(5, 0, 0.1), Waves(1.495, 1, 0.5), Waves(1.495, 1, 0.5, phase: 1.4576)];

        double[] plain = [.. rebuilt.Select(signal => (double)signal.Minus(source).Squared().mean().item<float>())],
            dict = [.. rebuilt.Select(signal => (double)loss.call(signal, source).item<float>())];

        output.WriteLine(
            $"{rate} Hz: plain {string.Join(", ", plain.Select(e => $"{e:0.00}"))}; DiCT {string.Join(", ", dict.Select(e => $"{e:0.0000}"))}"
        );
        plain.Select(error => Math.Round(error, 2)).Should().Equal(0.58, 6.14, 13.88);
        dict[0].Should().BeGreaterThan(1.2 * Math.Max(dict[1], dict[2]));
        dict[2].Should().BeApproximately(dict[1], 0.15 * dict[1]);
    }

    [Fact]
    public void Its_gradient_turns_noise_into_a_signal_with_the_targets_rhythm()
    {
        using var scope = NewDisposeScope();
        using var loss = new DictLoss(groups: 8);
        var target = tensor(Samples.Sine(10, 128, 2, 1)).Plus(randn(256).Times(0.1));
        var signal = new TorchSharp.Modules.Parameter(randn(256).Times(0.3));
        using var optimiser = optim.Adam([signal], 0.03);
        double first = loss.call(signal, target).item<float>();

        for (int step = 0; step < 150; step++)
        {
            using var inner = NewDisposeScope();
            optimiser.zero_grad();
            loss.call(signal, target).backward();
            optimiser.step();
        }

        var result = signal.detach();
        loss.call(result, target).item<float>().Should().BeLessThan((float)(0.3 * first));
        (fft.rfft(result).abs().argmax().item<long>() / 2.0).Should().BeInRange(8, 12);
        loss.call(target, target).item<float>().Should().Be(0);
    }
}
