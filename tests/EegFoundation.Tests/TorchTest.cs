using EegFoundation.Encoders.Hear;
using EegFoundation.Pretraining.Hear;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

// libtorch's generator is shared by the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace EegFoundation.Tests;

/// <summary>A seeded generator, a scratch folder, and models small enough to train in a test.</summary>
public abstract class TorchTest : IDisposable
{
    protected TorchTest() => manual_seed(0).Dispose();

    internal static HearOptions Small { get; } =
        new()
        {
            Width = 32,
            Layers = 2,
            Heads = 2,
        };

    internal static PretrainingOptions QuickPretraining { get; } =
        new()
        {
            Steps = 12,
            BatchSize = 6,
            WindowSeconds = 2,
            Device = DeviceChoice.Cpu,
            Precision = Precision.Fp32,
            Method = new HearPretraining
            {
                Codes = 32,
                DecoderLayers = 1,
                TokenizerLayers = 1,
            },
        };

    internal static FineTuningOptions QuickTuning { get; } =
        new()
        {
            Steps = 12,
            Device = DeviceChoice.Cpu,
            Precision = Precision.Fp32,
        };

    internal static EegTask Hands { get; } =
        EegTask.FromEvents(new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" }, 0, 2);

    /// <summary>Six simulated subjects on two montages.</summary>
    internal static Corpus Simulated { get; } =
        new(
            Enumerable
                .Range(0, 6)
                .Select(seed =>
                    Recipe.Hear.Apply(Samples.Simulate(seed, seed % 2 == 0 ? Samples.Central : Samples.Around, seconds: 24))
                )
        );

    internal TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static Montage Net(int channels) =>
        new(ChannelDictionary.ElectrodesOf("egi256").Take(channels).Select(e => new MontageChannel(e)));

    internal static EegBatch RandomBatch(int channels, int samples = 400, int batch = 2) =>
        new(randn(batch, channels, samples).Times(0.2), Net(channels));

    internal static double Difference(Tensor first, Tensor second)
    {
        first.shape.Should().Equal(second.shape);
        return Samples.LargestDifference(first.ToFloats(), second.ToFloats());
    }

    /// <summary>Four simulated subjects on two montages, in memory.</summary>
    internal static Corpus SimulatedWith(Recipe recipe, string other = Samples.Around) =>
        new(
            Enumerable
                .Range(0, 4)
                .Select(seed => recipe.Apply(Samples.Simulate(seed, seed % 2 == 0 ? Samples.Central : other, seconds: 24)))
        );

    /// <summary>Overwrites one of a module's tensors.</summary>
    internal static void Set(nn.Module module, string key, params float[] values)
    {
        using var noGradient = no_grad();
        var stored = module.state_dict()[key];
        stored.copy_(tensor(values).view(stored.shape));
    }

    internal static float[] WeightsOf(nn.Module module) =>
        [.. module.state_dict().Values.SelectMany(weights => weights.ToFloats())];
}
