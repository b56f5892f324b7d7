using System.Text.Json.Nodes;
using EegFoundation.Checkpoints;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Tests.Checkpoints;

public class CheckpointTests : TorchTest
{
    private readonly string _weights;

    public CheckpointTests()
    {
        using var model = EegModel.Create(Small);
        model.Save(Folder.Root);
        _weights = Folder["model.safetensors"];
    }

    [Fact]
    public void Loading_names_every_missing_surplus_and_misshapen_tensor()
    {
        using var scope = NewDisposeScope();
        var tensors = SafeTensors.Read(_weights).Tensors;
        tensors.Remove("encoder.transformer.cls_token");
        tensors.Remove("encoder.transformer.norm.bias");
        tensors["encoder.extra"] = zeros(2);
        tensors["encoder.transformer.norm.weight"] = zeros(1);
        AtomicFile.Write(_weights, stream => SafeTensors.Write(stream, tensors));

        Loading()
            .Should()
            .Throw<EegDataException>()
            .Which.Message.Should()
            .ContainAll(
                _weights,
                "missing: encoder.transformer.cls_token",
                "missing: encoder.transformer.norm.bias",
                "surplus: encoder.extra",
                "encoder.transformer.norm.weight is [1], expected [32]"
            );
    }

    [Theory]
    [InlineData(3)]
    [InlineData(100)]
    [InlineData(50_000)]
    public void Truncated_weights_are_named(int length)
    {
        File.WriteAllBytes(_weights, File.ReadAllBytes(_weights)[..length]);

        Loading().Should().Throw<EegDataException>().WithMessage($"{_weights} is damaged*");
    }

    [Fact]
    public void A_shape_larger_than_the_file_is_refused_before_allocating()
    {
        byte[] header = """{"x":{"dtype":"F32","shape":[1000000,1000000],"data_offsets":[0,4000000000000]}}"""u8.ToArray();
        File.WriteAllBytes(_weights, [.. BitConverter.GetBytes((long)header.Length), .. header]);

        Loading().Should().Throw<EegDataException>().WithMessage("*ends before the data of x*");
    }

    [Theory]
    [InlineData("format_version", "2", "*format 2*Update*")]
    [InlineData("format", "\"other\"", "*not that of an EegFoundation checkpoint*")]
    [InlineData("model", "\"mine\"", "*\"mine\"*not built in*")]
    [InlineData("options", "{\"heads\": 7}", "*damaged*7 heads*")]
    [InlineData("recipe", "null", "*damaged*")]
    public void A_configuration_that_cannot_be_used_is_refused(string key, string value, string message)
    {
        var config = JsonNode.Parse(File.ReadAllText(Folder["config.json"]))!;
        config[key] = JsonNode.Parse(value);
        Folder.Write("config.json", config.ToJsonString());

        Loading().Should().Throw<EegDataException>().WithMessage($"*config.json{message}");
    }

    [Fact]
    public void Saving_replaces_a_checkpoint_only_on_request_and_leaves_nothing_else()
    {
        using var other = EegModel.Create(Small with { Layers = 1 });

        other
            .Invoking(model => model.Save(Folder.Root))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*holds a model already*");
        other.Save(Folder.Root, overwrite: true);

        using var loaded = EegModel.Load(Folder.Root);
        WeightsOf(loaded.Encoder).Should().Equal(WeightsOf(other.Encoder));
        Directory.GetFiles(Folder.Root).Select(Path.GetFileName).Should().BeEquivalentTo("config.json", "model.safetensors");
    }

    [Fact]
    public void A_model_outlives_the_dispose_scope_that_it_was_loaded_in()
    {
        EegModel model;
        using (NewDisposeScope())
            model = EegModel.Load(Folder.Root);

        using (model)
            model.Embed(Simulated.Recordings[0].Windows(2)).Should().HaveCount(12);
    }

    [SkippableFact]
    public void NumPy_reads_the_weights_by_the_safetensors_specification()
    {
        var read = Outside.PythonJson(
            """
            import numpy as np
            data = open(sys.argv[1], "rb").read()
            length = int.from_bytes(data[:8], "little")
            header = json.loads(data[8:8 + length])
            import zlib
            checksum, body = header.pop("__metadata__")["eegfoundation_crc32"], data[8 + length:]
            assert int(checksum, 16) == zlib.crc32(b"".join(name.encode() + body[slice(*header[name]["data_offsets"])] for name in sorted(header)))
            spans = sorted(entry["data_offsets"] for entry in header.values())
            assert [start for start, _ in spans] + [len(data) - 8 - length] == [0] + [end for _, end in spans], "holes in the data"
            entry = header["encoder.transformer.time_embed"]
            start, end = entry["data_offsets"]
            print(json.dumps({"type": entry["dtype"], "row": np.frombuffer(data[8 + length:][start:end], "<f4").reshape(entry["shape"])[0, 3].tolist()}))
            """,
            _weights
        );
        using var scope = NewDisposeScope();
        using var model = EegModel.Load(Folder.Root);

        read.As<string>("type").Should().Be("F32");
        read.As<float[]>("row").Should().Equal(model.Encoder.state_dict()["transformer.time_embed"][0, 3].ToFloats());
    }

    private Func<EegModel> Loading() => () => EegModel.Load(Folder.Root);
}
