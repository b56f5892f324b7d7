using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Tests.Cli;

/// <summary>The models beyond HEAR, through the same commands.</summary>
public class ModelCommandTests : ToolTest
{
    private static readonly string[] Task = ["--events", "left,right", "--window", "0,2"];

    public ModelCommandTests()
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (int seed in Enumerable.Range(0, 2))
            Samples.WriteEdf(Folder["raw"], seed, seed == 0 ? Samples.Central : "C3 C4 Fp1 Oz");
    }

    [Theory]
    [InlineData("eeg-x", "eeg-x", "--logistic")]
    [InlineData("eeg-x", "eeg-x", "--steps 2")]
    [InlineData("bendr-cluster", "bendr", "--steps 2 --readout last-token")]
    [InlineData("bendr-gnn-cluster", "bendr", "--steps 2")]
    [InlineData("unieeg", "unieeg", "--steps 2 --probe")]
    [InlineData("eegpt", "eegpt", "--steps 2 --unknown-channels field-mapping")]
    public void A_model_goes_from_raw_files_to_predictions_on_a_new_montage(string model, string recipe, string tuning)
    {
        Succeed("prepare", Folder["raw"], "--recipe", recipe, "--out", Folder["shards"]);
        Succeed("pretrain", "--model", model, "--data", Folder["shards"], "--steps", "2", "--out", Folder["pretrained"]);
        Succeed([
            "finetune",
            "--checkpoint",
            Folder["pretrained"],
            "--data",
            Folder["shards"],
            .. Task,
            .. tuning.Split(' '),
            "--out",
            Folder["tuned"],
        ]);
        string other = Samples.WriteEdf(Folder.Root, 5, "F3 F4 POz");

        var (table, notes) = Succeed("predict", "--checkpoint", Folder["tuned"], other);

        table.Split('\n', StringSplitOptions.RemoveEmptyEntries).Should().HaveCount(7);
        notes.Contains("drops 1: \"POz\"").Should().Be(model == "bendr-cluster");
        RunJson("evaluate", "--checkpoint", Folder["tuned"], "--data", Folder["shards"]).As<int>("seen_examples").Should().Be(12);
        File.ReadAllText(Folder["pretrained/metrics.jsonl"])
            .Contains("\"cluster\"")
            .Should()
            .Be(model.EndsWith("cluster", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--probe", true)]
    [InlineData("--cue=rhythm", false)]
    public void A_layer_decay_that_cannot_act_is_warned_of(string flag, bool warns)
    {
        string config = Folder.Write("c.json", """{"training": {"layer_decay": 0.7, "steps": 1}}""");

        var (_, notes) = Succeed(
            ["finetune", "--model", "eegnet", "--data", Folder["raw"], .. Task, flag, "--config", config, "--out", Folder["tuned"]]
        );

        notes.Contains("layer_decay has no effect").Should().Be(warns);
    }

    [Theory]
    [InlineData("--clean wavelet", """{"wavelet": {"noise_threshold": 2}}""", "wavelets {\"noise_threshold\":2}")]
    [InlineData("--clean eog --eog C3", null, "regression on C3")]
    [InlineData("", """{"infomax": {"seed": 4}, "rules": {"muscle_slope": 0.5}}""", "\"seed\":4*muscle_slope\":0.5")]
    public void Flags_choose_the_cleaning(string flags, string? config, string method)
    {
        string[] configured = config is null ? [] : ["--config", Folder.Write("c.json", config)];

        Succeed([
            "prepare",
            Folder["raw"],
            "--recipe",
            "eeg-x",
            .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            .. configured,
            "--out",
            Folder["shards"],
        ]);

        Corpus.Open(Folder["shards"]).Recordings[0].Description.Cleaning!.Method.Should().Match($"*{method}*");
        RunJson("inspect", Folder["shards"]).GetProperty("recordings")[0].As<string>("cleaning").Should().NotBeEmpty();
    }

    [Fact]
    public void Without_a_cleaned_signal_only_the_ablation_pretrains()
    {
        Succeed(
            "prepare",
            Folder["raw"],
            "--recipe",
            "eeg-x",
            "--clean",
            "none",
            "--resampling",
            "plain",
            "--out",
            Folder["shards"]
        );
        string[] pretrain =
        [
            "pretrain",
            "--model",
            "eeg-x",
            "--data",
            Folder["shards"],
            "--steps",
            "1",
            "--out",
            Folder["model"],
        ];

        Run(pretrain)
            .Should()
            .Match<(int ExitCode, string Output, string Error)>(run =>
                run.ExitCode == 1 && run.Error.Contains("has no cleaned signal")
            );
        Succeed([.. pretrain, "--config", Folder.Write("c.json", """{"pretraining": {"reconstruction": "raw"}}""")]);
        Corpus.Open(Folder["shards"]).Recipe.Resampling.Should().Be(Resampling.Plain);
    }

    [Theory]
    [InlineData("prepare raw --eog Fp1", "--eog needs --clean eog")]
    [InlineData("prepare raw --config c.json", "nothing to set")]
    [InlineData("finetune --model eeg-x --data d --task motor --logistic --steps 5", "cannot be used together")]
    [InlineData("finetune --model eeg-x --data d --task motor --logistic-c 5", "needs --logistic")]
    [InlineData("finetune --checkpoint c --data d --task motor --logistic --config c.json", "nothing to set")]
    public void A_flag_that_would_be_ignored_is_refused(string command, string message)
    {
        var (exitCode, _, error) = Run([.. command.Split(' '), "--out", Folder["out"]]);

        exitCode.Should().Be(2);
        error.Should().Contain(message);
    }

    [Fact]
    public void Switches_are_written_as_events_with_their_candidates_if_asked()
    {
        Samples.WriteWithSwitches(Folder["s.edf"]);
        var expected = new Signals.TaskSwitches.TaskSwitchDetector().Detect(
            Recipe.Bendr.Apply(Signals.Recordings.Recording.Open(Folder["s.edf"]))
        );

        Succeed("switches", Folder["s.edf"], "--out", Folder["events.tsv"]);

        File.ReadAllLines(Folder["events.tsv"])
            .Should()
            .HaveCountGreaterThan(1)
            .And.Equal([
                "onset\tduration\ttrial_type",
                .. expected.Switches.Select(e => $"{e.OnsetSeconds:0.######}\t{e.DurationSeconds:0.######}\ttask_switch"),
            ]);
        string table = Succeed("switches", Folder["s.edf"], "--candidates").Output;
        table.Split('\n').Count(line => line.Contains("\tcandidate\t")).Should().Be(expected.Candidates.Count);
        table.Should().Contain("\tminimum_elsewhere\n");
        Succeed("switches", Folder["s.edf"], "--config", Folder.Write("c.json", """{"switches": {"threshold_deviations": 99}}"""))
            .Output.Should()
            .Be("onset\tduration\ttrial_type\n");
    }
}
