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

    private static string Refusal(string[] paths, int? heads) =>
        FluentActions.Invoking(() => ModelImporter.Import(paths, heads)).Should().Throw<EegDataException>().Which.Message;

    private string Save(string name, Dictionary<string, Tensor> tensors)
    {
        using var file = File.Create(Folder[name]);
        SafeTensors.Write(file, tensors);
        return Folder[name];
    }
}
