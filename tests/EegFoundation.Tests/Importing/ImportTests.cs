using System.Text.RegularExpressions;
using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Importing;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Parity;

namespace EegFoundation.Tests.Importing;

public class ImportTests : ToolTest
{
    [SkippableTheory]
    [InlineData("eegpt", 256, 1000)]
    [InlineData("labram", 200, 100)]
    [InlineData("biot", 200, 1)]
    [InlineData("cbramod", 200, 100)]
    [InlineData("bendr", 256, 20)]
    public void A_file_becomes_a_checkpoint_that_embeds_a_raw_recording(string family, double rate, double unit)
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase(family);

        Succeed("import", parity.WeightsFile, "--heads", $"{parity["heads"]}", "--out", Folder["model"]);

        using var model = EegModel.Load(Folder["model"]);
        (model.Encoder.Options.Family, model.Recipe.SamplingRateHz, model.Recipe.MicrovoltsPerUnit)
            .Should()
            .Be((family, rate, unit));
        Recipe.Named(model.Recipe.Name).Should().Be(model.Recipe);
        Succeed(
            "embed",
            "--checkpoint",
            Folder["model"],
            Samples.WriteEdf(Folder.Root, 0, Samples.Clinical),
            "--window",
            "4",
            "--out",
            Folder["x.npy"]
        );
        new FileInfo(Folder["x.npy"]).Length.Should().Be(128 + 3 * 4 * model.Encoder.Width);
    }

    [SkippableTheory]
    [Trait("Category", "Parity")]
    [InlineData("eegpt")]
    [InlineData("labram")]
    public void The_releases_container_gives_the_same_encoder_as_the_bare_weights(string family)
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase(family);

        using var contained = ModelImporter.Import([Path.Combine(parity.Folder, "checkpoint.pt")], parity["heads"]);

        using var bare = ModelImporter.Import([parity.WeightsFile], parity["heads"]);
        WeightsOf(contained.Encoder).Should().Equal(WeightsOf(bare.Encoder));
        ((ChannelTableOptions)contained.Encoder.Options)
            .TrainedChannels!.Contains("AF7")
            .Should()
            .Be(family == "labram", "EEGPT never trained that row");
    }

    [SkippableTheory]
    [InlineData("labram", "")]
    [InlineData("biot", "")]
    [InlineData("cbramod", "")]
    [InlineData("eegpt", "")]
    [InlineData("bendr", "")]
    [InlineData("bendr", "_state_dict")]
    public void Braindecodes_layout_gives_the_same_encoder_and_says_what_is_left_out(string family, string container)
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase(family);
        var weights = WeightFile
            .Read(parity.WeightsFile)
            .Where(pair => !Regex.IsMatch(pair.Key, "mask_token|mask_replacement|lm_head"))
            .ToDictionary(
                pair => Regex.Replace(InBraindecode(family, pair.Key), @"^(encoder|contextualizer)\.", $"$1{container}."),
                pair =>
                    pair.Key.EndsWith("input_conditioning.4.weight", StringComparison.Ordinal)
                        ? pair.Value.squeeze(2)
                        : pair.Value
            );
        weights[family == "bendr" ? "final_layer.parametrizations.weight.original0" : "final_layer.1.weight"] = ones(2, 3);

        var (_, warnings) = Succeed(
            "import",
            Save("model.safetensors", weights),
            "--heads",
            $"{parity["heads"]}",
            "--out",
            Folder["out"]
        );

        using var imported = EegModel.Load(Folder["out"]);
        var (original, none) = ModelImporter.ImportWithWarnings([parity.WeightsFile], parity["heads"]);
        using (original)
            WeightsOf(imported.Encoder).AsSpan().SequenceEqual(WeightsOf(original.Encoder)).Should().BeTrue();
        none.Should().BeEmpty();
        warnings.Should().Contain("task head is left out");
        warnings.Contains("skips the layer norm").Should().Be(family == "bendr");
    }

    [SkippableFact]
    public void A_LaBraM_that_its_authors_code_fine_tuned_pools_through_its_trained_norm()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("labram");
        Outside.Python(
            "-c",
            """
            import argparse, sys, torch
            saved = torch.load(sys.argv[1])["model"]
            model = {key[8:]: value for key, value in saved.items() if key.startswith("student.")}
            model = {key: value for key, value in model.items() if not key.startswith(("norm.", "mask_token", "lm_head"))}
            model["fc_norm.weight"], model["fc_norm.bias"] = torch.full([200], 2.0), torch.full([200], 0.5)
            model["head.weight"], model["head.bias"] = torch.ones(1, 200), torch.ones(1)
            ema = {key: value * 0 for key, value in model.items()}
            optimizer = {"state": {0: {"exp_avg": torch.ones(3)}}, "param_groups": [{"params": [0]}]}
            whole = dict(model=model, optimizer=optimizer, epoch="best", args=argparse.Namespace(), model_ema=ema)
            torch.save(whole, sys.argv[2])
            """,
            Path.Combine(parity.Folder, "checkpoint.pt"),
            Folder["checkpoint-best.pth"]
        );

        using var tuned = ModelImporter.Import([Folder["checkpoint-best.pth"]], parity["heads"]);

        // Upstream's pooled vector for these weights was computed with a new norm, of gain 1 and bias 0.
        var output = tuned.Encoder.call(new(parity.Tensors["input"].flatten(2), BackboneParityTests.Named(parity)));
        parity.Expect("pooled", output.Pooled.Plus(-0.5).Times(0.5));
        output.Tokens.mean().item<float>().Should().BeApproximately(0.5f, 1e-4f, "the tokens pass through that norm too");
    }

    [SkippableFact]
    public void A_LaBraM_table_of_unnamed_channels_and_a_tensor_under_two_names_are_refused()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("labram");
        var weights = WeightFile.Read(parity.WeightsFile);

        Refusal([Save("w", new(weights) { ["pos_embed"] = zeros(1, 65, 200) })], parity["heads"])
            .Should()
            .Contain("64 channels that it does not name");
        Refusal([Save("w", new(weights) { ["temporal_embedding"] = zeros(1, 16, 200) })], parity["heads"])
            .Should()
            .Contain("surplus: temporal_embedding");
    }

    [SkippableFact]
    public void BENDR_needs_both_of_its_files_in_any_order()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("bendr");
        var weights = WeightFile.Read(parity.WeightsFile);
        var (encoder, contextualizer) = (
            Save("encoder.pt", weights.Under("encoder.")),
            Save("contextualizer.pt", weights.Under("contextualizer."))
        );

        using var joined = ModelImporter.Import([contextualizer, encoder], parity["heads"]);

        using var whole = ModelImporter.Import([parity.WeightsFile], parity["heads"]);
        WeightsOf(joined.Encoder).Should().Equal(WeightsOf(whole.Encoder));
        Refusal([encoder], parity["heads"]).Should().Contain("Give both");
        Refusal([encoder, encoder], parity["heads"]).Should().Contain("one file at a time");
    }

    [SkippableTheory]
    [InlineData("eegpt")]
    [InlineData("labram")]
    [InlineData("biot")]
    [InlineData("cbramod")]
    [InlineData("bendr")]
    public void Without_any_one_tensor_that_it_uses_or_with_one_misshapen_a_file_is_refused(string family)
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase(family);
        var weights = WeightFile.Read(parity.WeightsFile);
        string[] unused = ["mask_", "lm_head", "index", "positional_encoding.pe", "proj_out", "contextualizer.norm."];

        foreach (string key in weights.Keys.Where(key => !unused.Any(key.Contains)))
        {
            using var inner = NewDisposeScope();
            Refusal([Save("cut", weights.Where(pair => pair.Key != key).ToDictionary())], parity["heads"])
                .Should()
                .Contain("cut", key);
            if (key.EndsWith("0.weight", StringComparison.Ordinal) || key.Contains("embed"))
                Refusal([Save("bent", new(weights) { [key] = zeros(3, 1, 2) })], parity["heads"]).Should().Contain("bent", key);
        }
    }

    [SkippableFact]
    public void Another_size_a_surplus_tensor_a_NaN_and_another_model_are_named()
    {
        using var scope = NewDisposeScope();
        var parity = new ParityCase("eegpt");
        var weights = WeightFile.Read(parity.WeightsFile);

        Refusal([parity.WeightsFile], heads: null).Should().Contain("not of the released size").And.Contain("--heads");
        Refusal([parity.WeightsFile], heads: 7).Should().Contain("7 heads");
        Refusal([Save("w", new(weights) { ["blocks.0.attn.bias_table"] = ones(2) })], parity["heads"])
            .Should()
            .Contain("surplus: transformer.blocks.0.attn.bias_table");
        Refusal([Save("w", new(weights) { ["norm.bias"] = weights["norm.bias"].Times(double.NaN) })], parity["heads"])
            .Should()
            .Contain("not finite in transformer.norm.bias");
        Refusal([new ParityCase("labram-tokenizer").WeightsFile], heads: null).Should().Contain("holds no encoder of");
    }

    /// <summary>The attribute names of braindecode's Labram, EEGPT, BIOT and BENDR. Its CBraMod has the authors'.</summary>
    private static string InBraindecode(string family, string key) =>
        family switch
        {
            "labram" => key.Replace("patch_embed.", "patch_embed.temporal_conv.")
                .Replace("pos_embed", "position_embedding")
                .Replace("time_embed", "temporal_embedding")
                .Replace("mlp.fc1", "mlp.0")
                .Replace("mlp.fc2", "mlp.2"),
            "eegpt" => $"target_encoder.{key}",
            "biot" => $"encoder.{key}",
            "bendr" => key.Replace("weight_g", "parametrizations.weight.original0")
                .Replace("weight_v", "parametrizations.weight.original1")
                .Replace("input_conditioning.4", "input_conditioning.3"),
            _ => key,
        };

    private static string Refusal(string[] paths, int? heads) =>
        FluentActions.Invoking(() => ModelImporter.Import(paths, heads)).Should().Throw<EegDataException>().Which.Message;

    private string Save(string name, Dictionary<string, Tensor> tensors)
    {
        using var file = File.Create(Folder[name]);
        SafeTensors.Write(file, tensors);
        return Folder[name];
    }
}
