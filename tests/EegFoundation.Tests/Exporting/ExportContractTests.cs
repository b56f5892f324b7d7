using EegFoundation.Decoding.Networks;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Encoders.Hear;
using EegFoundation.Exporting;
using EegFoundation.Heads;
using EegFoundation.Layers;
using EegFoundation.Onnx;
using EegFoundation.Runtime;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Exporting;

/// <summary>Holds each export to its module. A change to a layer that its export does not follow fails here.</summary>
public class ExportContractTests : TorchTest
{
    private const string Trained = "Fp1 Fp2 C3 Cz C4 T7 O1 O2";

    private static readonly Dictionary<string, EncoderOptions> Encoders = new()
    {
        ["foundation"] = FoundationOptions.Small,
        ["hear"] = HearOptions.Tiny with { Width = 32, Layers = 2, Heads = 2 },
        ["hear-paper"] = HearOptions.TinyPaper with { Layers = 1, PoolClassToken = true },
        ["hear-ablated"] = Small with
        {
            SpatialEmbedding = false,
            ChannelAttention = false,
            SpatialBias = false,
            PatchSamples = 96,
        },
        ["eegnet"] = EegnetOptions.WithRhythms with { TrainedChannels = Trained.Split(' ') },
        ["eegnet-odd"] = EegnetOptions.Default with { TemporalKernel = 33, SeparableKernel = 7, SpatialMaxNorm = 0.3 },
        ["eegnet-dropping"] = EegnetOptions.WithRhythms with
        {
            TrainedChannels = Trained.Split(' '),
            UnknownChannels = UnknownChannels.Drop,
        },
    };

    [Theory]
    [InlineData("foundation", 4)]
    [InlineData("foundation", 0.7)]
    [InlineData("hear", 1.6)]
    [InlineData("hear-paper", 1)]
    [InlineData("hear-ablated", 1)]
    [InlineData("eegnet", 2)]
    [InlineData("eegnet-odd", 0.7)]
    public void One_file_gives_the_modules_vectors_on_1_to_256_channels_with_and_without_masks(string name, double seconds)
    {
        using var model = Create(Encoders[name], seconds);
        using var exported = Export(model);

        foreach (var montage in new[] { 1, 2, 3, 19, 64, 256 }.Select(Net).Append(Samples.Montage("Fp1-F7 Cz C3-P3 O2 P3-C3")))
            ShouldAgree(model, exported, montage, OnnxDescription.Embedding, output => output.Pooled);
    }

    [Theory]
    [InlineData("eegnet")]
    [InlineData("eegnet-dropping")]
    public void A_table_finds_its_channels_by_name_wherever_they_were_measured(string name)
    {
        using var model = Create(Encoders[name], 1);
        using var exported = Export(model);
        var moved = new Montage(
            Samples
                .Montage("Cz P3 T3 F4 O2 Fp1-F7")
                .Select(c =>
                    c with
                    {
                        Electrode = new(c.Electrode.Name, c.Electrode.Position with { X = c.Electrode.Position.X + 0.02 }),
                    }
                )
        );

        ShouldAgree(model, exported, moved, OnnxDescription.Embedding, output => output.Pooled);
        exported.UseOf(moved, "It").Should().BeEquivalentTo(model.Encoder.UseOf(moved));
    }

    [Theory]
    [InlineData("foundation", Readout.Pooled, "classes")]
    [InlineData("foundation", Readout.ChannelMean, "events")]
    [InlineData("foundation", Readout.TimeBins, "value")]
    [InlineData("hear", Readout.Pooled, "value")]
    [InlineData("hear", Readout.ChannelMean, "events")]
    [InlineData("hear", Readout.ChannelConvolution, "events")]
    [InlineData("hear", Readout.FullyConnected, "classes")]
    [InlineData("hear", Readout.Topography, "classes")]
    [InlineData("eegnet", Readout.ChannelMean, "events")]
    [InlineData("eegnet", Readout.ChannelMean, "centres")]
    [InlineData("eegnet", Readout.LastToken, "classes")]
    public void Every_readout_and_head_gives_the_modules_outputs(string name, Readout readout, string target)
    {
        using var model = Create(Encoders[name], 2.2, readout, target);
        using var exported = Export(model);
        Montage[] others = readout is Readout.ChannelConvolution or Readout.FullyConnected ? [] : [Net(1), Net(40)];

        foreach (var montage in others.Append(new(Samples.Montage(Trained).Reverse())))
            ShouldAgree(model, exported, montage, OnnxDescription.Prediction, output => model.Head!.call(output));
    }

    [Fact]
    public void Each_preset_is_exported_or_refused_by_name()
    {
        foreach (var options in ModelCatalog.Names.Select(ModelCatalog.Preset).DistinctBy(options => options.Family))
        {
            if (options is FoundationOptions or HearOptions or EegnetOptions)
            {
                using var model = Create(options, 1);
                using var exported = Export(model);
                ShouldAgree(model, exported, Net(4), OnnxDescription.Embedding, output => output.Pooled);
                continue;
            }

            FluentActions
                .Invoking(() => OnnxExporter.RequireExport(options))
                .Should()
                .Throw<EegDataException>()
                .WithMessage($"The model {options.Family} cannot be exported*");
        }
    }

    [Fact]
    public void What_has_no_export_is_refused_and_leaves_no_file()
    {
        using EegModel splines = Create(EegnetOptions.Default with { UnknownChannels = UnknownChannels.SphericalSplines }, 1),
            bipolar = Create(EegnetOptions.Default with { Channels = ["C3-P3", "C4-P4"] }, 1),
            grown = Create(Small, 1),
            tied = Create(Small, 2, Readout.ChannelMean, "classes");
        grown.Encoder.register_module("extra", new Dense(2, 2));
        string Refusal(EegModel model, double? seconds = null) =>
            FluentActions
                .Invoking(() => OnnxExporter.Export(model, Folder["refused.onnx"], seconds))
                .Should()
                .Throw<Exception>()
                .Which.Message;

        Refusal(splines).Should().Contain("--unknown-channels");
        Refusal(bipolar).Should().Contain("only bipolar rows");
        Refusal(grown).Should().Contain("extra.weight");
        Refusal(grown, 40).Should().Contain("MaxPatches");
        Refusal(grown, double.NaN).Should().StartWith("The window must be");
        Refusal(tied, 3).Should().Contain("2 s as in training");
        Directory.GetFiles(Folder.Root).Should().BeEmpty();
    }

    [SkippableFact]
    public void The_checker_of_ONNX_accepts_the_files_and_infers_their_shapes()
    {
        (string Name, Readout Readout, string Target)[] cases =
        [
            ("foundation", Readout.TimeBins, "value"),
            ("hear", Readout.ChannelConvolution, "events"),
            ("eegnet-dropping", Readout.ChannelMean, "classes"),
        ];
        foreach (var (name, readout, target) in cases)
        {
            using var model = Create(Encoders[name], 2, readout, target);
            OnnxExporter.Export(model, Folder[$"{name}.onnx"]);
        }

        var files = Outside.PythonJson(
            """
            import onnx
            def describe(path):
                model = onnx.load(path)
                onnx.checker.check_model(model, full_check=True)
                axes = [axis.dim_param or axis.dim_value for axis in model.graph.input[0].type.tensor_type.shape.dim]
                domains = {node.domain for node in model.graph.node}
                recipe = json.loads(model.metadata_props[0].value)["recipe"]["name"]
                return f"{model.opset_import[0].version} {axes} {domains} {recipe}"
            print(json.dumps([describe(path) for path in sys.argv[1:]]))
            """,
            [.. cases.Select(each => Folder[$"{each.Name}.onnx"])]
        );

        files
            .EnumerateArray()
            .Select(file => file.GetString())
            .Should()
            .Equal(
                "17 ['batch', 'channel', 256] {''} foundation",
                "17 ['batch', 'channel', 400] {''} hear",
                "17 ['batch', 'channel', 256] {''} eegnet"
            );
    }

    /// <summary>
    /// With every weight, bias and running statistic away from its first value, so that none can be left out unseen.
    /// </summary>
    internal static EegModel Create(
        EncoderOptions options,
        double seconds,
        Readout readout = Readout.Pooled,
        string? target = null,
        bool causal = false
    )
    {
        var encoder = options.CreateEncoder();
        encoder.eval();
        var segmentation = new SegmentationOptions
        {
            WindowSeconds = seconds,
            StrideSeconds = 0.25,
            Kind = target == "centres" ? SegmenterKind.CentreLabel : SegmenterKind.Narrowing,
        };
        var events = new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" };
        var task = target switch
        {
            null => null,
            "classes" => EegTask.FromEvents(events, 0, seconds),
            "value" => new EegTask(new(EegTask.LabelsName, [], seconds) { Files = [new("patient-7.edf", 3)] }),
            _ => EegTask.Segmenting(events, segmentation),
        };
        Head CreateOutput(int width) =>
            task!.Segmentation is not null ? new SegmentationHead(width, encoder.Width, task, eventsAreBrief: true)
            : task.IsRegression ? new RegressionHead(width, targetMean: 0.5, targetDeviation: 3)
            : new ClassificationHead(width, [1, 1]);
        var head = task is null
            ? null
            : ReadoutPlan
                .For(readout, encoder, options.Recipe.Apply(Samples.Simulate(0, Trained, 8)).Windows(seconds))
                .CreateHead(encoder, CreateOutput);

        var model = new EegModel(encoder, options.Recipe with { Causal = causal }, new(), seconds, task, head);
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        foreach (var weights in model.NamedTensors().Values)
            weights.add_(randn_like(weights).Times(0.05), 1);
        return model;
    }

    private static void ShouldAgree(
        EegModel model,
        OnnxModel exported,
        Montage montage,
        string name,
        Func<EncoderOutput, Tensor> read
    )
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();

        // Channels share a slow source, as on a head. The first window has them all, and the second has lost some to NaN.
        long length = exported.Session.SampleCount;
        var samples = randn(2, montage.Count, length)
            .Plus(randn(2, 1, length).cumsum(2).Times(0.2))
            .Times(20 / model.Recipe.MicrovoltsPerUnit);
        bool[] sound =
        [
            .. Enumerable.Range(0, 2 * montage.Count).Select(i => i <= montage.Count || (i - montage.Count) % 3 != 1),
        ];
        var mask = tensor(sound, [2, montage.Count]);
        samples.masked_fill_(mask.logical_not().unsqueeze(2), float.NaN);

        float[] expected = read(model.Encoder.call(new EegBatch(samples, montage, mask))).ToFloats();
        float[] actual = [.. exported.Session.Run(name, samples.ToFloats(), sound, montage).SelectMany(row => row)];

        Samples
            .LargestDifference(actual, expected)
            .Should()
            .BeLessThan(2e-4 * expected.Max(Math.Abs), $"of {montage.Count} channels");
    }

    private OnnxModel Export(EegModel model)
    {
        OnnxExporter.Export(model, Folder["model.onnx"]);
        return OnnxModel.Load(Folder["model.onnx"]);
    }
}
