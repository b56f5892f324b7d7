using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining;

/// <summary>
/// EEG-X's dictionary convolution transformation, DiCT, as a loss between any two float32 signals, [..., sample], of about unit size (equations 5 and 6).
/// Fixed random kernels compete in groups at every sample and dilation; a kernel's features are its mean responses where it is its
/// group's maximum and where it is the minimum. They weigh fast and slow rhythms alike and hardly change with a shift in time.
/// </summary>
public sealed class DictLoss : nn.Module<Tensor, Tensor, Tensor>
{
    private const int KernelLength = 9;
    private const int MostDilations = 12;
    private const double FaintResponse = 0.05;

    // Responses are formed for a few signals at a time, so that they stay in the cache.
    private const long ResponsesPerChunk = 1 << 19;

    // [dilation, signal or difference, group, kernel, tap]
    [ComponentName(Name = "kernels")]
    private readonly Tensor _kernels;

    /// <summary>Draws the kernels, each of zero mean and unit absolute sum.</summary>
    /// <param name="groups">The groups of each dilation, an even number. As in Hydra, half of them see the first difference.</param>
    /// <param name="kernelsPerGroup">The kernels that compete, at least 2.</param>
    /// <param name="seed">Decides the kernels.</param>
    public DictLoss(int groups = 32, int kernelsPerGroup = 8, int seed = 0)
        : base(nameof(DictLoss))
    {
        Check.That(groups > 0 && groups % 2 == 0, "even and above 0", groups);
        Check.That(kernelsPerGroup >= 2, "at least 2", kernelsPerGroup);
        using (var scope = NewDisposeScope())
        {
            using var generator = new Generator((ulong)Seeds.Mix(seed));
            var drawn = randn([MostDilations, 2, groups / 2, kernelsPerGroup, KernelLength], generator: generator);
            var centred = drawn.Minus(drawn.mean([4], keepdim: true));
            _kernels = (centred / centred.abs().sum(4, keepdim: true)).MoveToOuterDisposeScope();
        }

        RegisterComponents();
    }

    /// <summary>The mean squared difference between the features of a reconstruction and of its target.</summary>
    public override Tensor forward(Tensor input1, Tensor input2)
    {
        Check.That(
            input1.shape.SequenceEqual(input2.shape),
            $"[{string.Join(", ", input1.shape)}]",
            $"[{string.Join(", ", input2.shape)}]",
            "The target's shape"
        );
        using var scope = NewDisposeScope();
        return Features(input1).Minus(Features(input2)).Squared().mean().MoveToOuterDisposeScope();
    }

    /// <summary>
    /// [..., sample] to [..., feature], for every dilation whose kernels fit in the signal. The gradient passes through the winning
    /// responses.
    /// </summary>
    public Tensor Features(Tensor signals)
    {
        long samples = signals.shape[^1];
        Check.That(samples > KernelLength, $"more than {KernelLength}", samples, "The number of samples");
        using var scope = NewDisposeScope();
        var rows = signals.to_type(ScalarType.Float32).reshape(-1, samples);
        Tensor[] sources = [rows, rows.narrow(1, 1, samples - 1).Minus(rows.narrow(1, 0, samples - 1))];
        int dilations = Math.Min(MostDilations, (int)Math.Log2((samples - 1) / (KernelLength - 1.0)) + 1);
        var means = cat(
            [
                .. from level in Enumerable.Range(0, dilations)
                from source in sources.Index()
                select Compete(source.Item, _kernels[level][source.Index], 1 << level),
            ],
            dim: 1
        );

        // A signed logarithm that is linear near zero. A square root still lets strong slow waves outweigh all else.
        var features = means.Times(1 / FaintResponse).asinh();
        return features.view([.. signals.shape[..^1], -1]).MoveToOuterDisposeScope();
    }

    /// <summary>[signal, sample] and [group, kernel, tap] to [signal, 2 × group × kernel].</summary>
    private static Tensor Compete(Tensor rows, Tensor kernels, int dilation)
    {
        using var scope = NewDisposeScope();
        long samples = rows.shape[1],
            reach = KernelLength / 2 * dilation;
        var padded = nn.functional.pad(rows, (reach, reach));
        var patches = stack(Enumerable.Range(0, KernelLength).Select(tap => padded.narrow(1, tap * dilation, samples)), dim: 1);
        var flat = kernels.flatten(0, 1);

        // A response is linear in its patch, so the patches that a kernel won are summed first, and no response needs a gradient.
        Tensor SumsOfWonPatches(Tensor some)
        {
            using var inner = NewDisposeScope();
            var responses = flat.MatrixTimes(some.detach()).unflatten(1, kernels.shape[0], -1);
            var highest = responses.clone().eq_(responses.amax([2], keepdim: true));
            var lowest = responses.eq_(responses.amin([2], keepdim: true));
            return stack(new[] { highest, lowest }.Select(won => some.bmm(won.flatten(1, 2).transpose(1, 2))), dim: 1)
                .MoveToOuterDisposeScope();
        }

        long chunk =
            rows.device_type == DeviceType.CPU ? Math.Max(1, ResponsesPerChunk / (flat.shape[0] * samples)) : rows.shape[0];

        // [signal, highest or lowest, tap, kernel]. With the taps last, MKL would take a path that is several times slower.
        var sums = cat([.. patches.split(chunk).Select(SumsOfWonPatches)]);
        return (sums * flat.t().contiguous()).sum(2).flatten(1).Times((double)kernels.shape[1] / samples).MoveToOuterDisposeScope();
    }
}
