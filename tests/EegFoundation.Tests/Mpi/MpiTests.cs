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
            Samples.LargestDifference(Logged($"many/{run}", "loss"), Logged($"one/{run}", "loss")).Should().BeLessThan(1e-4, run);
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

    [SkippableFact]
    public void Ranks_divide_their_cores_and_their_validation()
    {
        Succeeds(Outside.Mpi("mpich", 2, [Program, "work", Folder.Root], through: ["env", "DOTNET_PROCESSOR_COUNT=6"]));

        File.ReadAllText(Folder["rank-0.txt"]).Should().MatchRegex("^[23] threads, 4 windows, True$");
        File.ReadAllText(Folder["rank-1.txt"]).Should().MatchRegex("^[23] threads, 3 windows, True$");
    }

    [SkippableFact]
    public void Fine_tuning_on_two_ranks_validates_as_one_does_and_SIGTERM_to_either_saves_it()
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 3))
            Samples.WriteEdf(Folder["raw"], seed, seconds: 24);
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        using (var start = EegModel.Create(Small))
            start.Save(Folder["start"]);
        string[] Tune(string folder) =>
            [
                "finetune", "--checkpoint", Folder["start"], "--data", Folder["shards"], "--events", "left,right",
                "--split", "2:1:0", "--steps", "24", "--batch", "5", "--precision", "fp32", "--out", Folder[folder],
            ];

        // Rank 1, which writes nothing, gets the signal twice, as from a scheduler and from a launcher. Meanwhile rank 0 is held.
        const string Signal = """
            kill -STOP $(cat "$0"0); for _ in 1 2; do kill $(cat "$0"1); sleep 0.2; done; kill -CONT $(cat "$0"0)
            """;
        bool signalled = false;
        bool SignalOnce()
        {
            if (!signalled && (signalled = Steps("many") >= 2))
                Outside.Run("sh", ["-c", Signal, Folder["pid"]]);
            return false;
        }

        string[] notingPid = ["sh", "-c", "echo $$ >\"$0$PMI_RANK\"; exec \"$@\"", Folder["pid"]];
        var stopped = Outside.Mpi("mpich", 2, [Tool, .. Tune("many")], SignalOnce, notingPid);
        stopped.ExitCode.Should().Be(130, stopped.Error);
        Steps("many").Should().BeInRange(2, 23);
        File.Exists(Folder["many/training-state.safetensors"]).Should().BeTrue();
        Succeeds(Outside.Mpi("openmpi", 2, [Tool, .. Tune("many"), "--resume"]));

        Succeed(Tune("one"));
        Samples.LargestDifference(Logged("many", "loss"), Logged("one", "loss")).Should().BeLessThan(1e-3);
        Logged("many", "validation_score").Should().HaveCountGreaterThan(3).And.Equal(Logged("one", "validation_score"));
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("OMPI_COMM_WORLD_SIZE=1", null)]
    [InlineData("SLURM_NTASKS=4", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=1", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=4 OMPI_COMM_WORLD_SIZE=1", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=4 EEGFM_MPI=off", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 PMIX_RANK=0 terminal=1", null)]
    [InlineData("SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 PMIX_RANK=0", "libmpi.so.40")]
    [InlineData("SLURM_STEP_NUM_TASKS=4", "libmpich.so.12")]
    [InlineData("SLURM_STEP_NUM_TASKS=4 EEGFM_MPI=/opt/libmpi.so", "/opt/libmpi.so")]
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

        (Launcher.Find(variables.GetValueOrDefault, variables.ContainsKey("terminal"))?.Libraries[0]).Should().Be(library);
    }

    [Fact]
    public void Plain_srun_whose_tasks_cannot_join_stops_before_any_work_and_names_the_ways_out()
    {
        var (exitCode, _, error) = Outside.Run(
            "dotnet",
            [Tool, "prepare", Samples.WriteEdf(Folder.Root, 0), "--out", Folder["out"]],
            ("SLURM_STEP_NUM_TASKS", "4"),
            ("UCX_TLS", "self")
        );

        exitCode.Should().Be(1, error);
        error.Should().Match("*srun started 4 tasks*--mpi=pmix*EEGFM_MPI=off*");
        Directory.Exists(Folder["out"]).Should().BeFalse();
    }

    [Theory]
    [InlineData("8", "4", 1, 4, true)]
    [InlineData("8", "4", 8, 4, false)]
    [InlineData("8", "4", 16, 1, false)]
    [InlineData("8", "1", 2, 4, false)]
    [InlineData(null, null, 1, 1, false)]
    public void Cores_of_the_job_that_go_unused_are_warned_of(string? each, string? tasks, int cores, int ranks, bool warned)
    {
        string? warning = Launcher.WarnOfCores(name => name == "SLURM_NTASKS" ? tasks : each, cores, ranks);

        (warning?.Contains("--cpus-per-task=8") ?? false).Should().Be(warned);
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

    private float[] Logged(string run, string figure) =>
        [
            .. File.ReadLines(Folder[$"{run}/metrics.jsonl"])
                .Select(line => JsonElement.Parse(line))
                .Where(step => step.TryGetProperty(figure, out _))
                .Select(step => step.As<float>(figure)),
        ];
}
