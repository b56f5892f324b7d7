using EegFoundation.Cleaning;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Parity;

namespace EegFoundation.Tests.Cleaning;

public class IcLabelTests : ToolTest
{
    /// <summary>Saves a network with random weights under the released keys, and prints its answers.</summary>
    private const string Network = """
        import numpy as np, torch
        from torch.nn import functional as F
        torch.manual_seed(0)
        shapes = {row[1]: json.loads(row[2]) for row in (line.split("\t") for line in open(sys.argv[1]).readlines()[1:])}
        w = {key: torch.randn(shape) * (2 / np.prod(shape[1:])) ** 0.5 * (0.1 if len(shape) == 1 else 1) for key, shape in shapes.items()}
        torch.save(w, sys.argv[2])
        x = torch.from_numpy(np.fromfile(sys.argv[3], "f4")).view(-1, 1224)
        def branch(name, x, stride, padding):
            for i in 1, 2, 3:
                x = F.leaky_relu(F.conv2d(x, w[f"{name}.conv{i}.weight"], w[f"{name}.conv{i}.bias"], stride, padding), 0.2)
            return x
        curves = [branch(name, x[:, at:at + 100].view(-1, 1, 1, 100), 1, (0, 1)).permute(0, 3, 1, 2).repeat(1, 1, 4, 4)
                  for name, at in (("psds_conv", 1024), ("autocorr_conv", 1124))]
        maps = x[:, :1024].view(-1, 1, 32, 32)
        answers = [F.conv2d(torch.cat([branch("img_conv", one, 2, 1), *curves], 1), w["conv.weight"], w["conv.bias"]).flatten(1).softmax(1)
                   for one in (maps, -maps, maps.flip(3), -maps.flip(3))]
        print(json.dumps({"probabilities": (sum(answers) / 4).tolist()}))
        """;

    [SkippableFact]
    [Trait("Category", "Parity")]
    public void The_features_are_those_of_mne_icalabel()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("iclabel-features");
        var montage = new Montage(
            parity
                .Config.As<string[]>("channel_names")
                .Zip(parity.Tensors["positions"].ToRows(), (name, p) => new MontageChannel(new(name, new(p[0], p[1], p[2]))))
        );
        double[][] unmixing =
        [
            .. parity.Tensors["unmixing"].ToRows().Select(row => Array.ConvertAll(row, weight => (double)weight)),
        ];
        float[][] input = parity.Tensors["input"].ToRows();
        int rate = parity["sample_rate"];

        var whole = IcLabelFeatures.Of(new(unmixing, input, montage, rate));
        var brief = IcLabelFeatures.Of(new(unmixing, [.. input.Select(channel => channel[..(4 * rate)])], montage, rate));

        parity.Expect("topo", tensor(whole.SelectMany(f => f.ScalpMap).ToArray()));
        parity.Expect("autocorr", tensor(whole.SelectMany(f => f.Autocorrelation).ToArray()));
        parity.Expect("autocorr_first_4s", tensor(brief.SelectMany(f => f.Autocorrelation).ToArray()));
        parity.Expect("psd", tensor(whole.SelectMany(f => f.Spectrum).ToArray()));
        parity.Expect("psd_first_4s", tensor(brief.SelectMany(f => f.Spectrum).ToArray()));
    }

    [SkippableFact]
    public void The_network_answers_as_PyTorch_does_and_cleans_through_the_tool()
    {
        string file = Samples.WriteEdf(Folder.Root, 0, Samples.Around);
        var components = new IcaCleaner().Decompose(Recipe.EegX.Apply(Signals.Recordings.Recording.Open(file)));
        string features = Folder.Write(
            "features",
            IcLabelFeatures.Of(components).Select(f => f.ScalpMap.Concat(f.Spectrum).Concat(f.Autocorrelation))
        );
        float[][] theirs = Outside
            .PythonJson(
                Network,
                Outside.Data("parity", "iclabel-features", "official-keys.tsv"),
                Folder["ICLabelNet.pt"],
                features
            )
            .As<float[][]>("probabilities");

        using var network = IcLabel.Load(Folder["ICLabelNet.pt"]);

        Samples
            .LargestDifference([.. network.Probabilities(components).SelectMany(row => row)], [.. theirs.SelectMany(row => row)])
            .Should()
            .BeLessThan(1e-5);
        network.Classify(components).Should().Equal(theirs.Select(row => (ComponentClass)Array.IndexOf(row, row.Max())));
        Succeed("prepare", file, "--recipe", "eeg-x", "--iclabel", Folder["ICLabelNet.pt"], "--out", Folder["out"]);
        Signals.Datasets.Corpus.Open(Folder["out"]).Recordings[0].Description.Cleaning!.Method.Should().Contain("ICLabel");
    }

    [Fact]
    public void Other_weights_are_refused_by_name_and_the_rules_are_not_called_ICLabel()
    {
        FluentActions
            .Invoking(() =>
                IcLabel.Load(Path.Combine(Outside.Repository, "tests", "references", "format-1", "model.safetensors"))
            )
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*model.safetensors is not the ICLabel network*missing: img_conv.conv1.weight*");
        new IcaCleaner().Description.Should().NotContainEquivalentOf("ICLabel");
    }
}
