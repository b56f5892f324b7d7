using EegFoundation.Checkpoints;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Tests.Checkpoints;

public class TorchFileTests : TorchTest
{
    /// <summary>Views, shared storages, a parameter, a training script's objects, and an object that would leave a mark if it were built.</summary>
    private const string Save = """
        import argparse, collections, numpy as np, pathlib, torch
        class Marker:
            def __reduce__(self):
                return pathlib.Path.touch, (pathlib.Path(sys.argv[1] + ".ran"),)
        whole = torch.arange(24.).view(4, 6)
        model = collections.OrderedDict(whole=whole, turned=whole.t(), part=whole[1:, ::2], count=torch.tensor(7), empty=torch.zeros(0, 3),
                                        half=whole[0].half(), brain=whole[1].bfloat16(), parameter=torch.nn.Parameter(whole[2].double()))
        saved = {"model": model, "args": argparse.Namespace(rate=1e-3, tags={"a"}), "best": np.float64(0.5), "marker": Marker(), "big": 2 ** 70,
                 "optimizer": {"state": {0: {"exp_avg": torch.ones(5)}}}}
        saved["itself"] = saved
        torch.save(saved, sys.argv[1], pickle_protocol=int(sys.argv[3]), _use_new_zipfile_serialization=sys.argv[2] == "True")
        print(json.dumps({f"model.{key}": value.flatten().tolist() for key, value in model.items()}))
        """;

    [SkippableTheory]
    [InlineData(true, 2)]
    [InlineData(false, 2)]
    [InlineData(true, 4)]
    public void Files_of_PyTorch_are_read_without_running_anything_and_damage_is_a_clear_error(bool zip, int protocol)
    {
        using var scope = NewDisposeScope();
        var expected = Outside.PythonJson(Save, Folder["w.pt"], $"{zip}", $"{protocol}");

        var tensors = WeightFile.Read(Folder["w.pt"]);

        tensors.Keys.Should().BeEquivalentTo(expected.EnumerateObject().Select(entry => entry.Name));
        foreach (var (name, tensor) in tensors.Where(pair => pair.Value.numel() > 0))
            tensor.ToFloats().Should().Equal(expected.As<float[]>(name), name);
        tensors["model.turned"].shape.Should().Equal(6, 4);
        File.Exists(Folder["w.pt.ran"]).Should().BeFalse();

        byte[] whole = File.ReadAllBytes(Folder["w.pt"]);
        var random = new Random(0);
        for (int round = 0; round < 600; round++)
        {
            using var inner = NewDisposeScope();
            bool cut = round % 6 == 0;
            byte[] damaged = cut ? whole[..random.Next(whole.Length)] : [.. whole];
            if (!cut)
                damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => WeightFile.Read(Folder.Write("damaged.pt", damaged)));
            if (cut || error is not null)
                error.Should().BeOfType<EegDataException>($"{error}").Which.Message.Should().Contain("damaged.pt");
        }
    }

    [Theory]
    [InlineData("version https://git-lfs.github.com/spec/v1", "Git LFS pointer")]
    [InlineData("<html>Sign in</html>", "neither a torch nor a safetensors file")]
    [InlineData("", "neither a torch nor a safetensors file")]
    public void What_a_failed_download_leaves_is_named(string text, string message) =>
        FluentActions
            .Invoking(() => WeightFile.Read(Folder.Write("w.pt", text)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*w.pt*{message}*");
}
