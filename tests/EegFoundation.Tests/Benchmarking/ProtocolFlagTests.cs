using EegFoundation.Benchmarking;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Benchmarking;

public class ProtocolFlagTests : ToolTest
{
    [Theory]
    [InlineData("--protocol split", 3)]
    [InlineData("--protocol subject-to-subject", 6)]
    [InlineData("--folds 2 --across-layouts", 4)]
    [InlineData("--folds 2 --across-layouts --layout-a C3,C4 --layout-b Cz,Pz", 4)]
    [InlineData("--folds 3 --segment", 3)]
    public void Each_protocol_makes_its_own_number_of_runs(string flags, int runs)
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 6))
            Samples.WriteEdf(Folder["raw"], seed, "C3 C4 Cz Pz", seconds: 24);
        Succeed("prepare", Folder["raw"], "--recipe", "eegnet", "--out", Folder["shards"]);

        Succeed([
            "benchmark",
            "--data",
            Folder["shards"],
            "--out",
            Folder["out"],
            .. $"--model eegnet --events left,right --window 2 --steps 2 {flags}".Split(' '),
        ]);

        BenchmarkResult.Load(Folder["out"]).Runs.Where(run => run.Origin == Origin.Untrained).Should().HaveCount(runs);
    }
}
