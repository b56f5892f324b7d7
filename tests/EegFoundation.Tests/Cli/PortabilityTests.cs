using EegFoundation.Signals.Datasets;

namespace EegFoundation.Tests.Cli;

/// <summary>The runtime is told to hide instruction sets and cores, so that the other paths run here too.</summary>
public class PortabilityTests : ToolTest
{
    [Theory]
    [InlineData("DOTNET_EnableAVX512", "0", 0)]
    [InlineData("DOTNET_PROCESSOR_COUNT", "1", 0)]
    [InlineData("DOTNET_PROCESSOR_COUNT", "7", 0)]
    [InlineData("DOTNET_EnableHWIntrinsic", "0", 1e-5)]
    public void Prepared_samples_depend_neither_on_vectors_nor_on_threads(string variable, string value, double tolerance)
    {
        string file = Samples.WriteEdf(Folder.Root, 0, Samples.Clinical, seconds: tolerance > 0 ? 12 : 160);
        Succeed("prepare", file, "--out", Folder["usual"]);

        var (exitCode, _, error) = Outside.Run("dotnet", [Tool, "prepare", file, "--out", Folder["other"]], (variable, value));

        exitCode.Should().Be(0, error);
        float[] All(string folder) => [.. Corpus.Open(Folder[folder]).Recordings[0].ReadAll().SelectMany(channel => channel)];
        Samples.LargestDifference(All("other"), All("usual")).Should().BeLessThanOrEqualTo(tolerance);
    }
}
