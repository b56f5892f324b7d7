using System.Text;
using EegFoundation.Decoding.Networks;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Exporting;
using EegFoundation.Onnx;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Streaming;
using EegFoundation.Tests.Cli;
using FluentAssertions.Equivalency;

namespace EegFoundation.Tests.Exporting;

public class OnnxModelTests : ToolTest
{
    private static readonly Recording Recorded = Samples.Simulate(1, Samples.Around);

    private string File => Folder["model.onnx"];

    [Fact]
    public void The_runtime_refers_to_no_TorchSharp()
    {
        static IEnumerable<string> References(System.Reflection.Assembly assembly) =>
            assembly
                .GetReferencedAssemblies()
                .SelectMany(name =>
                    name.Name!.StartsWith("Eeg", StringComparison.Ordinal)
                        ? References(AppDomain.CurrentDomain.Load(name))
                        : [name.Name]
                );

        References(typeof(OnnxModel).Assembly).Should().Contain("PureHDF").And.NotContain("TorchSharp");
    }

    [Fact]
    public void A_live_stream_with_lost_samples_gives_the_checkpoints_predictions_whatever_its_chunks()
    {
        using var model = ExportContractTests.Create(Small, 2, Readout.Pooled, "classes", causal: true);
        using var exported = Export(model);
        var (labels, rate, signals) = Live();
        signals[1].AsSpan(700, 30).Fill(float.NaN);

        var whole = new OnnxStreamingClassifier(exported, labels, rate, strideSeconds: 0.5).Push(signals);

        whole
            .Should()
            .HaveCountGreaterThan(15)
            .And.BeEquivalentTo(new StreamingClassifier(model, labels, rate, 0.5).Push(signals), Closely);
        var chunked = new OnnxStreamingClassifier(exported, labels, rate, strideSeconds: 0.5);
        Chunks(signals).SelectMany(chunked.Push).Should().BeEquivalentTo(whole, options => options.WithStrictOrdering());
    }

    [Fact]
    public void A_segmenter_finds_the_checkpoints_events_in_a_recording_and_in_a_stream()
    {
        using var model = ExportContractTests.Create(EegnetOptions.Default, 2, Readout.ChannelMean, "events", causal: true);
        using var exported = Export(model);
        var (labels, rate, signals) = Live();
        var (live, reference) = (new OnnxStreamingSegmenter(exported, labels, rate), new StreamingSegmenter(model, labels, rate));

        DetectedEvent[] streamed = [.. Chunks(signals).SelectMany(live.Push), .. live.Finish()];

        exported.Segment(Recorded).Should().HaveCountGreaterThan(5).And.BeEquivalentTo(model.Segment(Recorded), Closely);
        streamed.Should().NotBeEmpty().And.BeEquivalentTo(reference.Push(signals).Concat(reference.Finish()), Closely);
        live.LatencySeconds.Should().Be(reference.LatencySeconds);
        FluentActions
            .Invoking(() => exported.Predict(Recorded))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*Segment with it*");
    }

    [Fact]
    public void A_regression_keeps_its_unit_and_its_file_names_no_patient()
    {
        using var model = ExportContractTests.Create(FoundationOptions.Small, 2, Readout.Pooled, "value");
        using var exported = Export(model);

        exported
            .Predict(Recorded)
            .Select(p => p.Value)
            .Should()
            .BeEquivalentTo(model.Predict(Recorded).Select(p => p.Value), Closely);
        System.IO.File.ReadAllText(File, Encoding.Latin1).Should().Contain("\"labels\"").And.NotContain("patient-7");
    }

    [Fact]
    public void Windows_and_channels_that_do_not_fit_are_refused()
    {
        using var model = ExportContractTests.Create(Small, 2, Readout.FullyConnected, "classes");
        using var exported = Export(model);
        static string Refusal(Func<object> call) => call.Should().Throw<EegDataException>().Which.Message;

        Refusal(() => exported.Embed(exported.Prepare(Recorded).Windows(3))).Should().Contain("--window 3");
        Refusal(() => exported.Embed(Recipe.Labram.Apply(Recorded).Windows(2))).Should().Contain("expects the recipe hear");
        Refusal(() => exported.Predict(Recorded)).Should().Contain("missing: \"Fp1").And.Contain("surplus: \"FC3");
        Refusal(() => new OnnxStreamingClassifier(exported, ["Cz"], 250)).Should().Contain("--causal");
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "Update EegFoundation")]
    [InlineData("eegfoundation", "anotherexport", "was not exported by EegFoundation")]
    [InlineData("\"recipe\"", "\"recipx\"", "is damaged")]
    [InlineData("MatMul", "Mat", "is damaged")]
    public void A_damaged_or_foreign_file_is_refused_by_name(string text, string replacement, string message)
    {
        using var model = EegModel.Create(Small);
        OnnxExporter.Export(model, File);
        System.IO.File.WriteAllText(
            File,
            System.IO.File.ReadAllText(File, Encoding.Latin1).Replace(text, replacement),
            Encoding.Latin1
        );

        FluentActions.Invoking(() => OnnxModel.Load(File)).Should().Throw<EegDataException>().WithMessage($"{File}*{message}*");
    }

    [Fact]
    public void The_tool_exports_and_takes_the_file_as_a_checkpoint()
    {
        using EegModel classifier = ExportContractTests.Create(Small, 2, Readout.Pooled, "classes"),
            segmenter = ExportContractTests.Create(EegnetOptions.Default, 2, Readout.ChannelMean, "events");
        classifier.Save(Folder["classifier"]);
        segmenter.Save(Folder["segmenter"]);
        string raw = Samples.WriteEdf(Folder.Root, 1, Samples.Around);
        string[] Labels(string command, string checkpoint, params string[] flags) =>
            [
                .. Succeed([command, "--checkpoint", checkpoint, raw, .. flags])
                    .Output.Split('\n')
                    .Select(row => string.Join(' ', row.Split('\t').Take(3))),
            ];

        Succeed("export", "--checkpoint", Folder["segmenter"], "--out", File);
        Labels("segment", File).Should().HaveCountGreaterThan(5).And.Equal(Labels("segment", Folder["segmenter"]));
        Succeed("export", "--checkpoint", Folder["classifier"], "--out", File);
        Labels("predict", File, "--at-events")
            .Should()
            .HaveCountGreaterThan(3)
            .And.Equal(Labels("predict", Folder["classifier"], "--at-events"));
        Succeed("export", "--checkpoint", Folder["classifier"], "--out", File, "--window", "3");
        Succeed("embed", "--checkpoint", File, raw, "--out", Folder["a.npy"]).Output.Should().Contain("4 vectors of 32 values");

        Run("predict", "--checkpoint", File, raw, "--precision", "bf16").Error.Should().Contain("on the CPU in fp32");
        Run("predict", "--checkpoint", Folder["absent.onnx"], raw).Error.Should().Contain("absent.onnx does not exist");
        Run("export", "--checkpoint", Folder["classifier"], "--out", Folder["classifier/model.safetensors"])
            .ExitCode.Should()
            .Be(2);
    }

    [SkippableTheory]
    [InlineData("hear-tiny")]
    [InlineData("eegnet")]
    [InlineData("foundation-small")]
    public void The_Python_sample_prepares_the_inputs_that_we_do(string name)
    {
        using var model = ExportContractTests.Create(name == "hear-tiny" ? Small : ModelCatalog.Preset(name), 2);
        using var exported = Export(model);
        string raw = Samples.WriteEdf(Folder.Root, 1, Samples.Around, seconds: 30);
        var window = exported.Prepare(Recording.Open(raw)).Windows(2)[7];

        var inputs = Outside.PythonJson(
            """
            sys.path.insert(0, sys.argv[1])
            import onnx, predict
            inputs = predict.inputs_of(sys.argv[3], json.loads(onnx.load(sys.argv[2]).metadata_props[0].value))
            inputs["samples"] = inputs["samples"][7]
            print(json.dumps({name: values.ravel().tolist() for name, values in inputs.items()}))
            """,
            Path.Combine(Outside.Repository, "samples", "python"),
            File,
            raw
        );

        float[] ours = [.. window.Read().SelectMany(channel => channel)];
        Samples.Rms(inputs.As<float[]>("samples").Minus(ours)).Should().BeLessThan(0.01 * Samples.Rms(ours));
        var montage = window.Recording.Montage;
        Samples
            .LargestDifference(inputs.As<float[]>("positions"), [.. montage.SelectMany(OnnxDescription.PositionsOf)])
            .Should()
            .BeLessThan(1e-4);
        if (name == "eegnet")
            inputs.As<int[]>("rows").Should().Equal(montage.Select(exported.Session.RowOf));
    }

    private static EquivalencyAssertionOptions<T> Closely<T>(EquivalencyAssertionOptions<T> options) =>
        options
            .WithStrictOrdering()
            .Using<double>(pair => pair.Subject.Should().BeApproximately(pair.Expectation, 1e-3))
            .WhenTypeIs<double>();

    private static (string[] Labels, double Rate, float[][] Signals) Live() =>
        (Samples.Around.Split(' '), Recorded.Signals[0].SamplingRateHz, [.. Enumerable.Range(0, 5).Select(Recorded.Read)]);

    private static IEnumerable<IReadOnlyList<float[]>> Chunks(float[][] signals) =>
        Enumerable
            .Range(0, signals[0].Length)
            .Chunk(37)
            .Select(chunk => signals.Select(s => s[chunk[0]..(chunk[^1] + 1)]).ToArray());

    private OnnxModel Export(EegModel model)
    {
        OnnxExporter.Export(model, File);
        return OnnxModel.Load(File);
    }
}
