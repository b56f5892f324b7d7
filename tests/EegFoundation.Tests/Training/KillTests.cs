using System.Diagnostics;
using EegFoundation.Signals.Datasets;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Training;

/// <summary>The tool in a process of its own, which is killed or runs out of room.</summary>
public class KillTests : ToolTest
{
    public KillTests()
    {
        Directory.CreateDirectory(Folder["raw"]);
        Samples.WriteEdf(Folder["raw"], seed: 0);
    }

    [Theory]
    [InlineData("hear-tiny", "hear", 30)]
    [InlineData("eeg-x", "eeg-x", 20)]
    [InlineData("bendr-gnn-cluster", "bendr", 40)]
    [InlineData("unieeg", "unieeg", 40)]
    [InlineData("eegpt", "eegpt", 40)]
    public void A_killed_run_resumes_to_the_weights_of_an_unbroken_one(string model, string recipe, int steps)
    {
        Succeed("prepare", Folder["raw"], "--recipe", recipe, "--out", Folder["shards"]);
        Succeed(Pretrain(model, steps, "unbroken"));

        // The save follows the log's line, so that is mostly what the kill interrupts.
        Outside.Run(new("dotnet", [Tool, .. Pretrain(model, steps, "broken"), "--checkpoint-every", "1"]), killWhen: () =>
            Steps("broken") >= 3
        );
        using (var partial = EegModel.Load(Folder["broken"]))
            partial.IsFinished.Should().BeFalse();
        Succeed([.. Pretrain(model, steps, "broken"), "--resume"]);

        ShouldEqualTheUnbroken();
    }

    [SkippableFact]
    public void SIGTERM_saves_and_stops()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no such signal.");
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        Succeed(Pretrain("hear-tiny", 40, "unbroken"));

        using var run = Process.Start(
            new ProcessStartInfo("dotnet", [Tool, .. Pretrain("hear-tiny", 40, "broken")]) { RedirectStandardError = true }
        )!;
        SpinWait.SpinUntil(() => Steps("broken") >= 1 || run.HasExited);
        Outside.Run("sh", ["-c", $"kill -TERM {run.Id}"]);
        run.StandardError.ReadToEnd().Should().Contain("--resume");
        run.WaitForExit();

        run.ExitCode.Should().Be(130);
        File.Exists(Folder["broken/training-state.safetensors"]).Should().BeTrue();
        Succeed([.. Pretrain("hear-tiny", 40, "broken"), "--resume"]);
        ShouldEqualTheUnbroken();
    }

    [Fact]
    public void A_killed_preparation_leaves_whole_shards_and_the_next_one_completes_it()
    {
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        foreach (int seed in Enumerable.Range(1, 3))
            Samples.WriteEdf(Folder["raw"], seed, Samples.Clinical, seconds: 60);

        Outside.Run(new("dotnet", [Tool, "prepare", Folder["raw"], "--out", Folder["shards"]]), killWhen: () =>
            Partial().Length > 0
        );

        Corpus.Open(Folder["shards"]).Verify();
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        Corpus
            .Open(Folder["shards"])
            .Recordings.Select(recording => recording.Subject)
            .Should()
            .BeEquivalentTo("sub-0", "sub-1", "sub-2", "sub-3");
        Partial().Should().BeEmpty();
    }

    [SkippableFact]
    public void A_full_disk_leaves_what_was_saved_whole()
    {
        Directory.CreateDirectory(Folder["disk"]);
        string[] OnSmallDisk(string script) =>
            ["-rm", "sh", "-c", $"cd \"$0\" && mount -t tmpfs -o size=16m none disk && {script}", Folder.Root, Tool];
        Skip.IfNot(
            File.Exists("/usr/bin/unshare") && Outside.Run("unshare", OnSmallDisk("true")).ExitCode == 0,
            "A small disk needs user namespaces."
        );
        Succeed("prepare", Folder["raw"], "--out", Folder["earlier/shards"]);
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        Succeed(Pretrain("hear-tiny", 2, "earlier/run"));
        Samples.WriteEdf(Folder["raw"], seed: 1, Samples.Clinical, seconds: 60);

        var (_, output, error) = Outside.Run(
            "unshare",
            OnSmallDisk(
                """
                cp -r earlier/* disk && { cat /dev/zero >disk/filler 2>/dev/null; truncate -s -100K disk/filler; }
                dotnet "$1" prepare raw --out disk/shards; echo $?
                dotnet "$1" pretrain --model hear-tiny --data shards --config small.json --steps 2 --seed 1 --overwrite --out disk/run; echo $?
                cp -r disk/shards disk/run .
                """
            )
        );

        output.Should().Be("1\n1\n", error);
        error.Split("Free some space").Should().HaveCount(3, error);
        Directory.GetFiles(Folder["shards"]).Should().ContainSingle();
        Directory.GetFiles(Folder["run"]).Should().HaveCount(4);
        foreach (string file in new[] { "config.json", "model.safetensors", "training-state.safetensors" })
            File.ReadAllBytes(Folder[$"run/{file}"]).Should().Equal(File.ReadAllBytes(Folder[$"earlier/run/{file}"]));
    }

    private string[] Partial() => Directory.GetFiles(Folder["shards"], "*.eegfm-partial");

    private string[] Pretrain(string model, int steps, string folder) =>
        [
            "pretrain",
            "--model",
            model,
            "--data",
            Folder["shards"],
            "--steps",
            $"{steps}",
            "--batch",
            "2",
            "--out",
            Folder[folder],
            .. model == "hear-tiny" ? ["--config", Folder.Write("small.json", SmallHear)] : Array.Empty<string>(),
        ];

    private void ShouldEqualTheUnbroken()
    {
        foreach (string file in new[] { "model.safetensors", "metrics.jsonl", "config.json" })
        {
            File.ReadAllBytes(Folder[$"broken/{file}"])
                .AsSpan()
                .SequenceEqual(File.ReadAllBytes(Folder[$"unbroken/{file}"]))
                .Should()
                .BeTrue(file);
        }

        Directory.GetFiles(Folder["broken"]).Should().HaveCount(4);
    }
}
