using System.Text.Json;

namespace EegFoundation.Tests.Cli;

public class CommandTests : ToolTest
{
    private const string SmallModel = """{ "model": { "width": 32, "layers": 1, "heads": 2 }, /* a comment */ }""";

    [Fact]
    public void The_main_job_runs_from_raw_files_to_predictions()
    {
        string shards = PrepareFive(),
            stranger = Samples.WriteEdf(Folder["new"], 9, "F3 F4 Fpz-Cz");
        string config = Folder.Write(
            "small.json",
            """{"model": {"width": 32, "layers": 1}, "pretraining": {"codes": 16}, "training": {"window_seconds": 2, "seed": 5}}"""
        );

        Succeed(
            "pretrain",
            "--model",
            "hear-tiny",
            "--data",
            shards,
            "--out",
            Folder["pre"],
            "--steps",
            "5",
            "--batch",
            "4",
            "--config",
            config,
            "--device",
            "cpu"
        );
        var log = File.ReadLines(Folder["pre/metrics.jsonl"]).Select(line => JsonElement.Parse(line)).ToArray();
        log.Select(line => line.As<int>("step")).Should().Equal(1, 2, 3, 4, 5);
        log.Should().OnlyContain(line => line.As<double>("loss") > 0 && line.As<double>("codes_used") <= 16);

        Succeed(
            "finetune",
            "--checkpoint",
            Folder["pre"],
            "--data",
            shards,
            "--events",
            "left=L,right=R",
            "--window",
            "-0.5,1.5",
            "--split",
            "3:1:1",
            "--epochs",
            "2",
            "--out",
            Folder["tuned"]
        )
            .Output.Should()
            .ContainAll("best validation score", "balanced_accuracy");
        RunJson("inspect", Folder["tuned"]).As<string[]>("classes").Should().Equal("L", "R");

        var evaluated = Succeed("evaluate", "--checkpoint", Folder["tuned"], "--data", shards, "--json");
        var scores = JsonElement.Parse(evaluated.Output);
        (scores.As<int>("examples"), scores.As<int>("seen_examples")).Should().Be((25, 20));
        scores.As<double>("balanced_accuracy").Should().BeInRange(0, 1);
        evaluated.Error.Should().Contain("too high");

        Succeed(
            "embed",
            "--checkpoint",
            Folder["pre"],
            stranger,
            "--out",
            Folder["x.npy"],
            "--stride",
            "1",
            "--onsets",
            Folder["t.npy"]
        )
            .Error.Should()
            .Contain("kept 3 of 3");
        File.ReadAllText(Folder["x.npy"]).Should().Contain("'shape': (11, 32)");
        BitConverter.ToSingle(File.ReadAllBytes(Folder["t.npy"]).AsSpan(^4)).Should().Be(10);

        Succeed(
            "predict",
            "--checkpoint",
            Folder["tuned"],
            stranger,
            "--at-events",
            "--channels",
            "F4,F3",
            "--out",
            Folder["events.tsv"]
        );
        File.ReadLines(Folder["events.tsv"])
            .Skip(1)
            .Should()
            .HaveCount(5)
            .And.AllSatisfy(row => row.Should().MatchRegex(@"^\d\.5\t2\t[LR]\t[01]\.\d{4}$"));
        Run("predict", "--checkpoint", Folder["pre"], stranger)
            .Should()
            .Match<(int ExitCode, string, string Error)>(r => r.ExitCode == 1 && r.Error.Contains("finetune"));
    }

    [Theory]
    [InlineData("--probe", "balanced_accuracy", "trial_type")]
    [InlineData("--regression", "r_squared", "value")]
    public void A_table_of_labels_trains_a_new_model(string flag, string metric, string column)
    {
        string shards = PrepareFive(),
            table = Folder.Write("labels.csv", "file,label\nsub-0,1\nsub-1,2\nsub-2,1\nsub-3,2\n");

        Succeed(
            "finetune",
            "--model",
            "hear-tiny",
            "--config",
            Folder.Write("c.json", SmallModel),
            "--data",
            shards,
            "--labels",
            table,
            "--window",
            "3",
            flag,
            "--steps",
            "2",
            "--out",
            Folder["m"]
        )
            .Error.Should()
            .Contain("sub-4.edf");

        var scores = RunJson(
            "evaluate",
            "--checkpoint",
            Folder["m"],
            "--data",
            shards,
            "--labels",
            Folder.Write("new.csv", "file,label\nsub-4,2\nsub-0,1\n")
        );
        (scores.As<int>("examples"), scores.TryGetProperty(metric, out _)).Should().Be((8, true));
        Succeed("predict", "--checkpoint", Folder["m"], Folder["raw/sub-4.edf"])
            .Output.Should()
            .StartWith($"onset\tduration\t{column}");
    }

    [Fact]
    public void Prepare_names_a_bad_file_goes_on_and_exits_with_1()
    {
        Samples.WriteEdf(Folder["raw"], 1);
        Folder.Write("raw/bad\e[31m.edf".Replace("\e", OperatingSystem.IsWindows() ? "_" : "\e"), "oops");

        var (exitCode, output, error) = Run(
            "prepare",
            Folder["raw"],
            "--out",
            Folder["shards"],
            "--channels",
            "C4,C3",
            "--notch",
            "50"
        );

        exitCode.Should().Be(1);
        output.Should().Contain("Prepared 1 files");
        error.Should().Contain("[31m.edf cannot be read").And.NotContain("\e").And.NotContain("   at ");
        RunJson("inspect", Folder["shards"]).GetProperty("layouts")[0].As<string[]>("channels").Should().Equal("C4", "C3");
        Succeed("inspect", Folder["shards"]).Output.Should().Contain("notch 50");
    }

    [Fact]
    public void Channels_prints_the_documented_keys_and_says_what_is_ambiguous()
    {
        var rows = RunJson("channels", "--", "EEG T3-M2", "-", "@x", "--json");

        (rows[0].As<string>("kind"), rows[0].As<string>("electrode"), rows[0].As<string>("reference"))
            .Should()
            .Be(("eeg", "T7", "M2"));
        rows[0].As<double[]>("position_m")[0].Should().BeApproximately(-0.085, 0.005);
        (rows[1].As<string>("label"), rows[1].As<string>("kind"), rows[1].As<double[]?>("position_m"))
            .Should()
            .Be(("-", "other", null));
        rows.GetArrayLength().Should().Be(4);
        Succeed("channels", "E21").Error.Should().ContainAll("E21", "ambiguous", "egi128");
        RunJson("channels", "--system", "biosemi128", "A1")[0].As<double[]>("position_m")[2].Should().BeGreaterThan(0.13);
    }

    [Theory]
    [InlineData("")]
    [InlineData("frobnicate")]
    [InlineData("prepare raw")]
    [InlineData("prepare raw --out x --recipe nope")]
    [InlineData("prepare raw --out x --chanels Cz")]
    [InlineData("channels --sytem egi128 E1")]
    [InlineData("pretrain --data d --out o")]
    [InlineData("pretrain --model hear-huge --data d --out o")]
    [InlineData("pretrain --model hear-tiny --data d --out o --steps 0")]
    [InlineData("pretrain --model hear-tiny --data d --out o --steps 5 --epochs 1")]
    [InlineData("pretrain --model hear-tiny --data d --out o --precision fp16")]
    [InlineData("finetune --model hear-tiny --checkpoint c --data d --task motor --out o")]
    [InlineData("finetune --model hear-tiny --data d --out o")]
    [InlineData("finetune --model hear-tiny --data d --task motor --window 2 --out o")]
    [InlineData("finetune --model hear-tiny --data d --events a,b --window 2,1 --out o")]
    [InlineData("embed --checkpoint c a.edf --out a.edf")]
    public void Bad_usage_exits_with_2(string line)
    {
        var (exitCode, output, error) = Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        (exitCode, output).Should().Be((2, ""), error);
        error.Should().StartWith("error: ").And.Contain("--help");
    }

    [Theory]
    [InlineData("inspect absent.edf")]
    [InlineData("prepare absent --out x")]
    [InlineData("pretrain --model hear-tiny --data absent --out x")]
    [InlineData("evaluate --checkpoint absent --data x")]
    [InlineData("channels --electrodes absent Cz")]
    public void Absent_input_exits_with_1_and_one_line(string line)
    {
        var (exitCode, output, error) = Run(line.Split(' '));

        (exitCode, output).Should().Be((1, ""));
        error.Trim().Should().MatchRegex("^error: absent.* does not exist[^\n]*$");
    }

    [Theory]
    [InlineData("""{"training": {"learning_rat": 1}}""", "no option \"learning_rat\"")]
    [InlineData("""{"steps": 3}""", "\"steps\", which does not apply")]
    [InlineData("""{"model": {"layers": "six"}}""", "\"layers\" in \"model\" cannot be \"six\"")]
    [InlineData("""{"model": {"family": "other"}}""", "no option \"family\"")]
    [InlineData("""{"training": {"learning_rate": -1}}""", "LearningRate must be greater than 0")]
    [InlineData("{\n\"training\" {}}", "line 2")]
    public void A_configuration_is_never_ignored(string json, string message)
    {
        var (exitCode, _, error) = Run(
            "pretrain",
            "--model",
            "hear-tiny",
            "--data",
            PrepareFive(),
            "--out",
            Folder["o"],
            "--config",
            Folder.Write("c.json", json)
        );

        exitCode.Should().Be(1);
        error.Should().Contain(message);
    }

    [Fact]
    public void The_demo_spares_a_folder_that_is_not_its_own()
    {
        Folder.Write("mine.txt", "keep");

        Run("demo", "--out", Folder.Root).ExitCode.Should().Be(1);
        Directory.GetFileSystemEntries(Folder.Root).Should().HaveCount(1);
    }

    private string PrepareFive()
    {
        for (int seed = 0; seed < 5; seed++)
            Samples.WriteEdf(Folder["raw"], seed, seed < 3 ? Samples.Central : Samples.Around);
        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        return Folder["shards"];
    }
}
