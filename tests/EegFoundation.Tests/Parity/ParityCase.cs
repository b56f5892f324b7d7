using System.Text.Json;
using EegFoundation.Checkpoints;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Parity;

/// <summary>A folder of an upstream model's random weights, inputs and outputs. Its tensors belong to the caller's dispose scope.</summary>
internal sealed class ParityCase
{
    public ParityCase(string model)
    {
        Folder = Outside.Data("parity", model);
        Config = JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, "config.json")));
        Tensors = SafeTensors.Read(Path.Combine(Folder, "io.safetensors")).Tensors;
    }

    public string Folder { get; }

    public JsonElement Config { get; }

    public Dictionary<string, Tensor> Tensors { get; }

    public string WeightsFile => Path.Combine(Folder, "weights.safetensors");

    public int this[string size] => Config.As<int>(size);

    /// <summary>The keys of a released file, with tensors of their shapes that take no memory.</summary>
    public Dictionary<string, Tensor> OfficialKeys(string? file = null) =>
        File.ReadLines(Path.Combine(Folder, "official-keys.tsv"))
            .Skip(1)
            .Select(line => line.Split('\t'))
            .Where(row => file is null || row[0].StartsWith(file, StringComparison.Ordinal))
            .ToDictionary(row => row[1], row => zeros([]).expand(JsonSerializer.Deserialize<long[]>(row[2])!));

    public void Expect(string name, Tensor actual)
    {
        var tolerance = Config.GetProperty("tolerance");
        var (absolute, relative) = (tolerance.As<double>("absolute"), tolerance.As<double>("relative"));
        actual.numel().Should().Be(Tensors[name].numel(), name);
        actual
            .ToFloats()
            .Zip(Tensors[name].ToFloats(), (ours, theirs) => Math.Abs(ours - theirs) / (absolute + relative * Math.Abs(theirs)))
            .Aggregate(Math.Max)
            .Should()
            .BeLessThanOrEqualTo(1, $"that is the error of {name} in tolerances");
    }
}
