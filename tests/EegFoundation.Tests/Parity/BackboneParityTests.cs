using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Encoders.Biot;
using EegFoundation.Encoders.Cbramod;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Eegpt;
using EegFoundation.Encoders.Labram;
using EegFoundation.Families;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Tests.Parity;

/// <summary>Our encoders against the upstream code, with random weights. Every size comes from the case's config.json.</summary>
[Trait("Category", "Parity")]
public class BackboneParityTests : TorchTest
{
    [SkippableFact]
    public void Eegpt()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("eegpt");
        var options = EegptOptions.Paper with
        {
            Channels = parity.Config.As<string[]>("channel_vocabulary"),
            Width = parity["embed_dim"],
            Layers = parity["depth"],
            Heads = parity["heads"],
            MlpRatio = parity["mlp_ratio"],
            PatchSamples = parity["patch_size"],
            PatchStride = parity["patch_stride"],
            SummaryTokens = parity["summary_tokens"],
        };
        using var encoder = Load(parity, options);

        parity.Expect("output", encoder.call(new(parity.Tensors["input"], Named(parity))).Tokens);
    }

    [SkippableFact]
    public void Labram()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("labram");
        var options = new LabramOptions
        {
            // Upstream names more channels than its table has rows for.
            Channels = [.. parity.Config.As<string[]>("channel_vocabulary").Take(LabramOptions.Base.Channels.Count)],
            Filters = parity["conv_channels"],
            PatchSamples = parity["patch_size"],
            Layers = parity["depth"],
            Heads = parity["heads"],
            MlpRatio = parity["mlp_ratio"],
            AttentionBias = parity.Config.As<bool>("qkv_bias"),
            QueryKeyNorm = parity.Config.As<bool>("qk_norm"),
            LayerScale = parity.Config.As<bool>("layer_scale"),
        };
        using var encoder = Load(parity, options);

        var output = encoder.call(new(parity.Tensors["input"].flatten(2), Named(parity)));

        parity.Tensors["output"] = parity.Tensors["output"].narrow(1, 1, output.Tokens.shape[1]);
        parity.Expect("output", output.Tokens);
        parity.Expect("pooled", output.Pooled);
    }

    [SkippableFact]
    public void Biot()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("biot");
        var options = new BiotOptions
        {
            Channels = [.. BiotOptions.Released.Channels.Take(parity["channel_table_rows"])],
            Width = parity["embed_dim"],
            Layers = parity["depth"],
            Heads = parity["heads"],
            MlpRatio = parity["mlp_ratio"],
            FrameSamples = parity["n_fft"],
            FrameStride = parity["hop"],
            ScaleByPercentile = false,
        };
        using var encoder = Load(parity, options);
        var input = parity.Tensors["input"];

        var output = encoder.call(
            new(input, Montage.FromLabels(options.Channels.Skip(parity["channel_offset"]).Take((int)input.shape[1]), "10-5"))
        );

        parity.Expect("tokens_out", output.Tokens);
        parity.Expect("output", output.Pooled);
    }

    [SkippableFact]
    public void Cbramod()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("cbramod");
        using var encoder = Load(
            parity,
            new CbramodOptions
            {
                Layers = parity["layers"],
                Heads = parity["heads"],
                HiddenWidth = parity["feedforward"],
            }
        );
        var (weights, net) = (WeightFile.Read(parity.WeightsFile), Net(parity["n_channels"]));
        Tensor Features(Tensor patches) =>
            encoder
                .call(new(patches.flatten(2), new Montage(CbramodEncoder.OrderOf(net).Select(channel => net[channel]))))
                .Tokens;
        Tensor Output(Tensor patches) =>
            nn.functional.linear(Features(patches), weights["proj_out.0.weight"], weights["proj_out.0.bias"]);
        var input = parity.Tensors["input"];

        parity.Expect("features", Features(input));
        parity.Expect("output", Output(input));
        parity.Expect(
            "output_masked",
            Output(
                where(
                    parity.Tensors["mask"].to_type(ScalarType.Bool).unsqueeze(-1),
                    weights["patch_embedding.mask_encoding"],
                    input
                )
            )
        );
    }

    [SkippableFact]
    public void Bendr()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("bendr");
        var options = new BendrOptions
        {
            Width = parity["encoder_width"],
            Kernel = parity.Config.As<int[]>("kernels").Distinct().Single(),
            Strides = parity.Config.As<int[]>("strides"),
            HiddenWidth = parity["feedforward"],
            Heads = parity["heads"],
            Layers = parity["layers"],
            PositionKernel = parity["position_kernel"],
            PositionGroups = parity["position_groups"],
            StartToken = parity.Config.As<double>("start_token"),
        };
        using var encoder = (BendrEncoder)Load(parity, options);
        var replacement = WeightFile.Read(parity.WeightsFile)["contextualizer.mask_replacement"];
        Tensor Context(Tensor steps) => encoder.Contextualizer.call(steps, ScalarType.Float32).transpose(1, 2);

        var encoded = ((ConvolutionalEncoder)encoder.Latent).Encode(parity.Tensors["input"]);

        parity.Expect("encoded", encoded);
        parity.Expect("output", Context(encoded.transpose(1, 2)));
        parity.Expect(
            "output_masked",
            Context(where(parity.Tensors["mask"].to_type(ScalarType.Bool).unsqueeze(-1), replacement, encoded.transpose(1, 2)))
        );
    }

    [SkippableFact]
    public void Eegnet()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("eegnet");
        var montage = new Montage(
            ChannelDictionary.ElectrodesOf("10-5").Take(parity["n_channels"]).Select(electrode => new MontageChannel(electrode))
        );
        var options = new EegnetOptions
        {
            Channels = [.. montage.Select(channel => channel.Name)],
            TemporalFilters = parity["F1"],
            SpatialFilters = parity["D"],
            Width = parity["F2"],
            TemporalKernel = parity["kernel_length"],
            SeparableKernel = parity["depthwise_kernel_length"],
            FirstPooling = parity.Config.As<int[]>("pools")[0],
            SecondPooling = parity.Config.As<int[]>("pools")[1],
            SpatialMaxNorm = parity.Config.As<double>("spatial_max_norm"),
        };
        using var encoder = options.CreateEncoder();
        var weights = WeightFile.Read(parity.WeightsFile);
        Weights.Copy(FromBraindecode(weights), encoder.state_dict(), parity.WeightsFile);
        encoder.eval();

        var features = encoder.call(new(parity.Tensors["input"], montage)).Tokens.transpose(1, 2);

        parity.Expect("features", features);
        parity.Expect(
            "output",
            nn.functional.linear(
                features.flatten(1),
                weights["final_layer.conv_classifier.weight"].flatten(1),
                weights["final_layer.conv_classifier.bias"]
            )
        );
    }

    [SkippableTheory]
    [InlineData("eegpt", null)]
    [InlineData("labram", null)]
    [InlineData("biot", "EEG-PREST-16")]
    [InlineData("biot", "EEG-six")]
    [InlineData("cbramod", null)]
    [InlineData("bendr", null)]
    public void At_full_size_the_official_keys_and_shapes_fill_the_encoder_exactly(string family, string? file)
    {
        using var scope = NewDisposeScope();
        var official = new ParityCase(family).OfficialKeys(file);
        var release = ModelCatalog.Releases.Single(each => each.Select(official) is not null);
        var tensors = new ReleasedTensors(release.Select(official)!, family);

        using var encoder = release.AsTrained(release.Released, tensors).CreateEncoder();

        release
            .SizesOf(tensors, heads: null)
            .Should()
            .Be(release.Released)
            .And.Match<EncoderOptions>(options => options.Family == family);
        Shapes(release.Translate(tensors)).Should().Equal(Shapes(encoder.state_dict()));
    }

    [SkippableFact]
    public void At_its_default_size_EEGNet_has_the_official_shapes()
    {
        using var scope = NewDisposeScope();
        var official = new ParityCase("eegnet").OfficialKeys();
        using var encoder = new EegnetOptions { Channels = [.. EegnetOptions.Default.Channels.Take(22)] }.CreateEncoder();

        Shapes(FromBraindecode(official)).Should().Equal(Shapes(encoder.state_dict()));
        official["final_layer.conv_classifier.weight"].shape.Should().Equal(4, encoder.Width, 1, encoder.CountTokens(22, 1000));
    }

    private static IEnumerable<string> Shapes(Dictionary<string, Tensor> tensors) =>
        tensors.Select(pair => $"{pair.Key} {string.Join('x', pair.Value.shape)}").Order();

    /// <summary>The upstream names as they are, since the dictionary would turn T3 into T7, which has another row.</summary>
    internal static Montage Named(ParityCase parity) =>
        new(parity.Config.As<string[]>("channel_names").Select(name => new MontageChannel(new(name, default))));

    private static EegEncoder Load(ParityCase parity, EncoderOptions options)
    {
        var release = ModelCatalog.Releases.Single(each => each.Released.Family == options.Family);
        var encoder = options.CreateEncoder();
        Weights.Copy(
            release.Translate(new(release.Select(WeightFile.Read(parity.WeightsFile))!, parity.WeightsFile)),
            encoder.state_dict(),
            parity.WeightsFile
        );
        encoder.eval();
        return encoder;
    }

    private static Dictionary<string, Tensor> FromBraindecode(Dictionary<string, Tensor> weights)
    {
        var ours = new Dictionary<string, Tensor>
        {
            ["temporal"] = weights["conv_temporal.weight"].flatten(2),
            ["channel_embed.weight"] = weights["conv_spatial.parametrizations.weight.original"].flatten(1).t().unsqueeze(0),
            ["depthwise"] = weights["conv_separable_depth.weight"].flatten(2),
            ["pointwise"] = weights["conv_separable_point.weight"].flatten(2),
        };
        foreach (var (index, norm) in new[] { "bnorm_temporal.", "bnorm_1.", "bnorm_2." }.Index())
        {
            foreach (var (part, tensor) in weights.Under(norm).Where(pair => pair.Key != "num_batches_tracked"))
                ours[$"norms.{index}.{part}"] = tensor;
        }

        return ours;
    }
}
