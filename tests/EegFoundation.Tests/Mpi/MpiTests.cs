using System.Text.Json;
using EegFoundation.Mpi;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Mpi;

public class MpiTests : ToolTest
{
    private static readonly string Program = typeof(RankProgram).Assembly.Location;

    [SkippableTheory]
    [InlineData("openmpi", 2)]
    [InlineData("mpich", 3)]
    public void Several_ranks_train_HEAR_as_one_does(string mpi, int ranks)
    {
        Succeeds(Outside.Mpi(mpi, ranks, [Program, "hear", Folder["many"]]));
        RankProgram.TrainHear(ProcessGroup.Alone, Folder["one"]);

        foreach (string run in new[] { "pretrained", "tuned" })
        {
            using EegModel many = EegModel.Load(Folder[$"many/{run}"]),
                one = EegModel.Load(Folder[$"one/{run}"]);
            Samples.LargestDifference(WeightsOf(many.Encoder), WeightsOf(one.Encoder)).Should().BeLessThan(1e-4, run);
            Samples.LargestDifference(Losses($"many/{run}"), Losses($"one/{run}")).Should().BeLessThan(1e-4, run);
        }

        File.ReadAllBytes(Folder["many/rank-1/model.safetensors"])
            .Should()
            .Equal(File.ReadAllBytes(Folder["many/tuned/model.safetensors"]));
    }

    [SkippableFact]
    public void Every_model_ends_with_the_same_state_and_figures_on_all_ranks()
    {
        Succeeds(Outside.Mpi("openmpi", 2, [Program, "models", Folder.Root]));

        string[] lines = File.ReadAllLines(Folder["rank-0.txt"]);
        File.ReadAllLines(Folder["rank-1.txt"]).Should().Equal(lines);
        lines[..^1].Should().HaveCount(2 * RankProgram.Models.Length).And.OnlyContain(line => line.Contains("skipped 0"));
        lines[^1].Should().StartWith("toy skipped 1", "a loss that is not finite on one rank is skipped by all");
    }

    [SkippableTheory]
    [InlineData("openmpi", "leave", "Rank 1 has left the job")]
    [InlineData("mpich", "leave", "Rank 1 has left the job")]
    [InlineData("mpich", "differ", "training.seed is 0 on rank 0 and 1 on rank 1")]
    public void A_rank_that_fails_ends_the_job(string mpi, string scenario, string message)
    {
        var (exitCode, _, error) = Outside.Mpi(mpi, 2, [Program, scenario, Folder.Root]);

        exitCode.Should().Be(1, error);
        error.Should().Contain(message);
    }

    [SkippableTheory]
    [InlineData("openmpi")]
    [InlineData("mpich")]
    public void The_tool_prepares_trains_and_resumes_on_two_ranks(string mpi)
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 3))
            Samples.WriteEdf(Folder["raw"], seed);

        string prepared = Succeeds(Outside.Mpi(mpi, 2, [Tool, "prepare", Folder["raw"], "--out", Folder["shards"]]));

        prepared.Split('\n').Should().ContainSingle(line => line.Contains("Prepared 3 files"));
        Directory.GetFiles(Folder["shards"]).Select(shard => Corpus.Open(shard).Recordings.Count).Should().BeEquivalentTo([2, 1]);

        string[] Pretrain(string folder, params string[] flags) =>
            [
                Tool,
                "pretrain",
                "--model",
                "hear-tiny",
                "--data",
                Folder["shards"],
                "--steps",
                "40",
                "--batch",
                "3",
                "--out",
                Folder[folder],
                "--config",
                Folder.Write("small.json", SmallHear),
                "--checkpoint-every",
                "3",
                .. flags,
            ];
        Succeeds(Outside.Mpi(mpi, 2, Pretrain("unbroken")));
        Outside.Mpi(mpi, 2, Pretrain("broken"), killWhen: () => Steps("broken") >= 5);
        Steps("broken").Should().BeLessThan(40);
        Succeeds(Outside.Mpi(mpi, 2, Pretrain("broken", "--resume")));

        foreach (string file in new[] { "model.safetensors", "metrics.jsonl" })
            File.ReadAllBytes(Folder[$"broken/{file}"]).Should().Equal(File.ReadAllBytes(Folder[$"unbroken/{file}"]));
        var (exitCode, _, error) = Outside.Mpi(mpi, 2, Pretrain("broken"));
        exitCode.Should().Be(1, error);
        error.Should().Contain("holds a run already", "rank 0 alone sees that, and must stop the other");
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("OMPI_COMM_WORLD_SIZE=1", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=4", null)]
    [InlineData("PMI_SIZE=4 EEGFM_MPI=off", null)]
    [InlineData("OMPI_COMM_WORLD_SIZE=2", "libmpi.so.40")]
    [InlineData("PMI_SIZE=4", "libmpich.so.12")]
    [InlineData("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=4 EEGFM_MPI=/opt/libmpi.so", "/opt/libmpi.so")]
    public void MPI_is_loaded_only_under_a_launcher(string environment, string? library)
    {
        var variables = environment
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);

        (Launcher.Find(variables.GetValueOrDefault)?.Libraries[0]).Should().Be(library);
    }

    [Fact]
    public void A_launcher_without_its_library_is_a_clear_error()
    {
        var (exitCode, _, error) = Outside.Run(
            "dotnet",
            [Tool, "prepare", Folder.Root, "--out", Folder["out"]],
            ("PMI_SIZE", "2"),
            ("EEGFM_MPI", Folder["absent.so"])
        );

        (exitCode, error)
            .Should()
            .Match<(int Code, string Text)>(result => result.Code == 1 && result.Text.Contains("absent.so can be loaded"));
    }

    private static string Succeeds((int ExitCode, string Output, string Error) result)
    {
        result.ExitCode.Should().Be(0, result.Error + result.Output);
        return result.Output;
    }

    private float[] Losses(string run) =>
        [.. File.ReadLines(Folder[$"{run}/metrics.jsonl"]).Select(line => JsonElement.Parse(line).As<float>("loss"))];
}
