using System.Security.Cryptography;
using EegFoundation.Checkpoints;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Cleaning;

namespace EegFoundation.Cleaning;

/// <summary>
/// The ICLabel network (Pion-Tonachini, Kreutz-Delgado and Makeig, 2019), with the weights that mne-icalabel ships as ICLabelNet.pt.
/// None come with EegFoundation, and the released file is untested. It runs on the CPU, and threads may share it.
/// </summary>
public sealed class IcLabel : IComponentClassifier, IDisposable
{
    private const int Classes = 7;
    private const int MapSide = IcLabelFeatures.MapSize / 8;

    private static readonly (string Name, long[] Shape)[] Layers =
    [
        ("img_conv.conv1", [128, 1, 4, 4]),
        ("img_conv.conv2", [256, 128, 4, 4]),
        ("img_conv.conv3", [512, 256, 4, 4]),
        .. from branch in (string[])["psds_conv", "autocorr_conv"]
        from layer in (
            (long[][])
                [
                    [128, 1, 1, 3],
                    [256, 128, 1, 3],
                    [1, 256, 1, 3],
                ]
        ).Index()
        select ($"{branch}.conv{layer.Index + 1}", layer.Item),
        ("conv", [Classes, 512 + 2 * IcLabelFeatures.CurveLength, MapSide, MapSide]),
    ];

    private readonly Dictionary<string, Tensor> _weights;

    private IcLabel(Dictionary<string, Tensor> weights, string description) => (_weights, Description) = (weights, description);

    /// <inheritdoc/>
    public string Description { get; }

    /// <summary>Reads the weights from a torch or safetensors file.</summary>
    /// <exception cref="EegDataException">The file is absent or damaged, or lacks any of the network's tensors.</exception>
    public static IcLabel Load(string path)
    {
        using var scope = NewDisposeScope();
        var weights = new Dictionary<string, Tensor>();
        foreach (var (name, shape) in Layers)
            (weights[$"{name}.weight"], weights[$"{name}.bias"]) = (empty(shape), empty(shape[0]));

        // The release holds each tensor under a second name too.
        var stored = WeightFile.Read(path).Where(pair => weights.ContainsKey(pair.Key)).ToDictionary();
        Weights.Copy(stored, weights, path, "is not the ICLabel network. Give ICLabelNet.pt of mne-icalabel.");
        using var file = File.OpenRead(path);
        string hash = Convert.ToHexStringLower(SHA256.HashData(file))[..12];
        scope.Detach(weights.Values);
        return new(weights, $"ICLabel (weights {hash})");
    }

    /// <summary>The most probable class of each component.</summary>
    public IReadOnlyList<ComponentClass> Classify(IndependentComponents components) =>
        [.. Probabilities(components).Select(row => (ComponentClass)Array.IndexOf(row, row.Max()))];

    /// <summary>For each component, the probability of each <see cref="ComponentClass"/>.</summary>
    public float[][] Probabilities(IndependentComponents components)
    {
        var features = IcLabelFeatures.Of(components);
        using var scope = NewDisposeScope();
        Tensor Input(Func<IcLabelFeatures, IReadOnlyList<float>> feature, int rows) =>
            tensor(features.SelectMany(feature).ToArray()).view(features.Count, 1, rows, -1);
        Tensor Planes(string branch, Func<IcLabelFeatures, IReadOnlyList<float>> curve) =>
            Branch(branch, Input(curve, 1), stride: 1, padding: (0, 1))
                .view(features.Count, -1, 1, 1)
                .expand(-1, -1, MapSide, MapSide);
        Tensor[] curves = [Planes("psds_conv", f => f.Spectrum), Planes("autocorr_conv", f => f.Autocorrelation)];

        // A component's sign and side tell nothing of its class, so all four versions of its map are asked.
        var maps = Input(f => f.ScalpMap, IcLabelFeatures.MapSize);
        var answers = new[] { maps, maps.neg(), maps.flip(3), maps.flip(3).neg() }.Select(version =>
            Convolve(
                    "conv",
                    cat([Branch("img_conv", version, stride: 2, padding: (1, 1)), .. curves], dim: 1),
                    stride: 1,
                    padding: (0, 0)
                )
                .flatten(1)
                .softmax(1)
        );
        return stack(answers).mean([0]).ToRows();
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        foreach (var tensor in _weights.Values)
            tensor.Dispose();
    }

    private Tensor Branch(string name, Tensor input, int stride, (long, long) padding) =>
        Enumerable
            .Range(1, 3)
            .Aggregate(input, (values, layer) => Convolve($"{name}.conv{layer}", values, stride, padding).leaky_relu(Held(0.2)));

    private Tensor Convolve(string layer, Tensor input, int stride, (long, long) padding) =>
        input.Convolve(_weights[$"{layer}.weight"], _weights[$"{layer}.bias"], (stride, stride), padding);
}
