using EegFoundation.Signals.Datasets;

namespace EegFoundation.Tests.Cli;

public class VerifyTests : ToolTest
{
    [Fact]
    public void Inspect_finds_a_changed_sample_only_when_it_verifies()
    {
        Succeed("prepare", Samples.WriteEdf(Folder.Root, 0), "--out", Folder["shards"]);
        Succeed("inspect", Folder["shards"], "--verify");
        string shard = Directory.GetFiles(Folder["shards"]).Single();
        byte[] bytes = File.ReadAllBytes(shard);
        bytes[bytes.AsSpan().IndexOf(BitConverter.GetBytes(Corpus.Open(shard).Recordings[0].Read(600, 1)[0][0]))] ^= 2;
        File.WriteAllBytes(shard, bytes);

        Succeed("inspect", Folder["shards"]);
        var (exitCode, _, error) = Run("inspect", Folder["shards"], "--verify");

        exitCode.Should().Be(1);
        error.Should().Contain($"{shard} is damaged");
    }
}
