using EegFoundation.Pretrained;
using EegFoundation.Signals.Formats;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Foundation;

public class FoundationCommandTests : ToolTest
{
    private const string Name = FoundationSmall.Name;

    [Fact]
    public void The_tool_takes_its_name_for_a_checkpoint_and_pretrains_it_further()
    {
        string file = Samples.WriteEdf(Folder["raw"], 0, seconds: 24);
        Succeed("prepare", Folder["raw"], "--recipe", "foundation", "--out", Folder["shards"]);
        using var shipped = FoundationSmall.Load();

        Succeed("embed", "--checkpoint", Name, file, "--out", Folder["x.npy"]).Output.Should().Contain("6 vectors of 810 values");
        RunJson("inspect", Name).As<string[]>("subjects").Should().Equal(shipped.SeenSubjects);
        Succeed("pretrain", "--checkpoint", Name, "--data", Folder["shards"], "--steps", "3", "--out", Folder["further"]);

        using var further = EegModel.Load(Folder["further"]);
        further.SeenSubjects.Should().Equal([.. shipped.SeenSubjects, "sub-0"]);
        further.Provenance.PretrainingRecordings.Should().Equal(shipped.Provenance.PretrainingRecordings);
        Samples.LargestDifference(WeightsOf(further.Encoder), WeightsOf(shipped.Encoder)).Should().BeInRange(1e-5, 1e-2);
        Run(
            "pretrain",
            "--checkpoint",
            Folder["further"],
            "--data",
            Folder["shards"],
            "--steps",
            "3",
            "--out",
            Folder["further"],
            "--resume"
        )
            .Error.Should()
            .Contain("cannot be resumed: start");
        Run("pretrain", "--checkpoint", Name, "--model", Name, "--data", Folder["shards"], "--out", Folder["both"])
            .ExitCode.Should()
            .Be(2);
    }

    [Fact]
    public async Task A_rebuild_leaves_out_the_first_fold_and_resumes_to_the_same_weights()
    {
        foreach (int person in new[] { 1, 2, 3 })
            EdfWriter.Write(Samples.Simulate(person, seconds: 28), Folder[$"data/adhd/sub-ad00{person}_task-rest_eeg.edf"]);
        string[] others = [.. FoundationSmall.Datasets.Except(["adhd"])];
        string[] Rebuild(string run) => ["rebuild", Folder["data"], "--out", Folder[run], "--steps", "6", "--without", .. others];
        Succeed(Rebuild("whole"));

        using var stop = new CancellationTokenSource();
        var options = new RebuildOptions { Without = others, Training = new RebuildOptions().Training with { Steps = 6 } };
        var stopper = new Listener<EegFoundation.Training.TrainingProgress>(_ => stop.Cancel());
        await FluentActions
            .Awaiting(() => FoundationSmall.RebuildAsync(Folder["data"], Folder["broken"], options, stopper, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();
        Succeed([.. Rebuild("broken"), "--resume"]);

        foreach (string file in new[] { "model.safetensors", "config.json" })
            File.ReadAllBytes(Folder[$"broken/{file}"]).Should().Equal(File.ReadAllBytes(Folder[$"whole/{file}"]));
        using var model = EegModel.Load(Folder["whole"]);
        model.SeenSubjects.Should().BeEquivalentTo("adhd/sub-ad002", "adhd/sub-ad003");
        model.Provenance.PretrainingRecordings.Should().HaveCount(2);

        Run("rebuild", Folder["data"], "--out", Folder["all"]).Error.Should().Contain("--without eegmat");
        Samples.WriteEdf(Folder["data/adhd"], 4);
        Run(Rebuild("stranger")).Error.Should().Contain("sub-4.edf is not named like a file of adhd");
    }
}
