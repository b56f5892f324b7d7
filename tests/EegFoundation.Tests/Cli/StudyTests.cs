using EegFoundation.Benchmarking;
using EegFoundation.Decoding;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Tests.Cli;

/// <summary>The jobs of an everyday study, on simulated people.</summary>
public class StudyTests : ToolTest
{
    private static readonly string[] Trials = ["--events", "left,right", "--window", "0,2"];

    [Fact]
    public void One_file_is_benchmarked_within_its_session_and_no_window_touches_the_other_side()
    {
        string file = Samples.WriteEdf(Folder["raw"], 1, seconds: 120);
        string[] command =
        [
            "--model",
            "fit",
            "--no-pretrained",
            "--data",
            file,
            "--out",
            Folder["out"],
            "--protocol",
            "within-session",
            "--folds",
            "3",
        ];
        var result = RunJson("benchmark", [.. command, .. Trials]);

        (result.As<string>("scope"), result.As<string[]>("leaks").Length).Should().Be(("other trials of known sessions", 0));
        result.As<string>("verdict").Should().StartWith("On other trials of known sessions, ");
        result.GetProperty("rows")[0].As<double>("mean").Should().BeGreaterThan(0.85);

        // Windows of 3 s at events 2 s apart overlap their neighbours.
        var examples = EegTask.FromEvents(Hands.Definition.Events!, 0, 3).Examples(Corpus.Load([file], Recipe.Fit));
        DataSplit[] splits = [.. Protocol.WithinSession(4).FoldsOf(examples, 0).Select(fold => fold.Divide(examples))];
        splits.SelectMany(split => split.Test!).Should().Equal(examples);
        foreach (var split in splits.Append(examples.SplitByTime(3, 1, 1)))
        {
            split
                .Training.Min(trained =>
                    split.Test!.Min(tested => Math.Abs(trained.Window.OnsetSeconds - tested.Window.OnsetSeconds))
                )
                .Should()
                .BeGreaterThan(3);
            split.Training.Count.Should().BeGreaterThan(examples.Count / 2);
        }
    }

    [Fact]
    public void Unnamed_runs_are_never_called_new_people_and_serve_as_one_persons_sessions()
    {
        foreach (int run in Enumerable.Range(0, 3))
            EdfWriter.Write(Samples.Simulate(run, seconds: 40), Folder[$"raw/run{run}.edf"]);
        string[] command =
        [
            "--model",
            "fit",
            "--no-pretrained",
            "--data",
            Folder["raw"],
            .. Trials,
            "--overwrite",
            "--out",
            Folder["out"],
        ];

        Succeed(["benchmark", .. command, "--folds", "3"])
            .Output.Should()
            .StartWith("On new recordings of unknown subjects")
            .And.Contain("subjects unknown");
        Succeed("report", Folder["out"]);
        File.ReadAllText(Folder["out/report.html"]).Should().Contain("subjects unknown");
        Succeed(["benchmark", .. command, "--protocol", "cross-session"])
            .Output.Should()
            .StartWith("On new sessions of known people");
        BenchmarkResult.Load(Folder["out"]).Rows[0].Folds.Should().HaveCount(3);

        Succeed(
            [
                "fit",
                "--data",
                Folder["raw/run0.edf"],
                Folder["raw/run1.edf"],
                .. Trials,
                "--no-pretrained",
                "--out",
                Folder["decoder"],
            ]
        );
        var (output, error) = Succeed("evaluate", "--json", "--checkpoint", Folder["decoder"], "--data", Folder["raw/run2.edf"]);
        (output, error)
            .Should()
            .Match<(string Output, string Error)>(told =>
                told.Output.Contains("\"subjects_unknown\": true") && told.Error.Contains("subjects are unknown")
            );
    }

    [Fact]
    public void A_split_in_time_counts_seen_examples_by_their_stretch_and_its_score_leads_the_report()
    {
        string file = Samples.WriteEdf(Folder["raw"], 1, seconds: 100);
        var (_, error) = Succeed(
            [
                "finetune",
                "--model",
                "eegnet",
                "--data",
                file,
                .. Trials,
                "--steps",
                "3",
                "--learning-rate",
                "0.0123",
                "--split-by",
                "time",
                "--split",
                "4:0:1",
                "--out",
                Folder["run"],
            ]
        );

        error.Should().Contain("39 examples").And.Contain("10 examples").And.NotContain("too high");
        RunJson("evaluate", "--checkpoint", Folder["run"], "--data", file).As<int>("seen_examples").Should().Be(39);
        File.ReadLines(Folder["run/metrics.jsonl"])
            .Max(line => System.Text.Json.JsonElement.Parse(line).As<double>("learning_rate"))
            .Should()
            .BeApproximately(0.0123, 0.004);
        Succeed("inspect", Folder["run"])
            .Output.Should()
            .StartWith("On 10 held-out examples, the balanced accuracy is")
            .And.Contain("1 subject on 1 layout\n");
        Succeed("report", Folder["run"]);
        File.ReadAllText(Folder["run/report.html"]).Should().Contain("</h1>\n<p>On 10 held-out examples");

        Succeed(
            ["finetune", "--model", "eegnet", "--data", file, .. Trials, "--steps", "1", "--overwrite", "--out", Folder["run"]]
        );
        Succeed("inspect", Folder["run"]).Output.Should().NotContain("held-out");
    }

    [Fact]
    public void People_who_are_held_out_of_pretraining_are_benchmarked_without_leakage()
    {
        foreach (int seed in Enumerable.Range(0, 3))
            Samples.WriteEdf(Folder["raw"], seed);
        Succeed(
            "pretrain",
            "--model",
            "hear-tiny",
            "--data",
            Folder["raw"],
            "--hold-out",
            "sub-2",
            "--steps",
            "2",
            "--config",
            Folder.Write("small.json", SmallHear),
            "--out",
            Folder["pretrained"]
        );
        string[] benchmark =
        [
            "benchmark",
            "--checkpoint",
            Folder["pretrained"],
            "--data",
            Folder["raw"],
            .. Trials,
            "--logistic",
            "--out",
            Folder["out"],
            "--hold-out",
        ];

        Run([.. benchmark, "sub-1"]).Error.Should().Contain("saw the test subjects \"sub-1\"").And.Contain("--hold-out");
        Run([.. benchmark, "sub-7"]).Error.Should().Contain("no subject \"sub-7\"");
        Succeed([.. benchmark, "sub-2"])
            .Output.Should()
            .StartWith("On new people")
            .And.Contain("one fold")
            .And.Contain("random weights in place of pretrained")
            .And.NotContain("no pretraining");
    }

    [Fact]
    public void A_benchmark_finds_a_later_models_fault_before_it_trains_the_first()
    {
        foreach (int seed in Enumerable.Range(0, 2))
            Samples.WriteEdf(Folder["raw"], seed);
        Succeed("prepare", Folder["raw"], "--recipe", "eegnet", "--out", Folder["shards"]);

        var (code, _, error) = Run(
            [
                "benchmark",
                "--model",
                "eegnet",
                "hear-tiny",
                "--data",
                Folder["shards"],
                .. Trials,
                "--folds",
                "2",
                "--out",
                Folder["out"],
            ]
        );
        (code, Directory.Exists(Folder["out"])).Should().Be((1, false));
        error.Should().Contain("hear-tiny: ").And.Contain("sampling rate");
    }

    [Fact]
    public async Task A_network_trains_on_epochs_in_memory_and_calibration_starts_from_its_head()
    {
        // For this person the hands are the other way round, which only their own trials can teach.
        static (EegEpochs Epochs, string[] Labels) Person(int seed, int trials, bool mirrored = false)
        {
            var recording = Samples.Simulate(seed, seconds: 2 * trials);
            float[][] signal = [.. recording.Signals.Select((_, channel) => recording.Read(channel))];
            float[,,] samples = new float[trials, 3, 500];
            for (int i = 0; i < samples.Length; i++)
                samples[i / 1500, i / 500 % 3, i % 500] = signal[i / 500 % 3][i / 1500 * 500 + i % 500];
            string[] labels = [.. recording.Annotations.Select(each => each.Text).Where(text => text is "left" or "right")];
            return (EegEpochs.InMicrovolts(samples, mirrored ? ["C4", "Cz", "C3"] : ["C3", "Cz", "C4"], 250), labels);
        }

        ExampleSet Examples(int seed, int trials, bool mirrored = false) =>
            Person(seed, trials, mirrored) is var (epochs, labels) ? epochs.Examples(labels, Recipe.Hear) : null!;
        using var start = EegModel.Create(Small);
        using var tuned = await FineTuner.RunAsync(
            start,
            new(Examples(0, 80)),
            QuickTuning with
            {
                Steps = 200,
                LearningRate = 3e-3,
            }
        );
        double Score(EegModel model, bool mirrored) => model.Evaluate(Examples(5, 60, mirrored)).Values["balanced_accuracy"];
        using EegModel none = tuned.Calibrate(Examples(6, 8).Subset(_ => false)),
            few = tuned.Calibrate(Examples(6, 8)),
            turned = tuned.Calibrate(Examples(6, 48, mirrored: true));

        Score(tuned, mirrored: false).Should().BeGreaterThan(0.8);
        WeightsOf(none.Head!).Should().Equal(WeightsOf(tuned.Head!));
        Score(few, mirrored: false).Should().BeGreaterThan(Score(tuned, mirrored: false) - 0.05);
        Score(tuned, mirrored: true).Should().BeLessThan(0.3);
        Score(turned, mirrored: true).Should().BeGreaterThan(0.75);

        var recording = Samples.Simulate(7, seconds: 10);
        tuned.Predict(recording)[0].Window.Recording.Warnings.Should().ContainMatch("*PredictAtEvents*");
        tuned.PredictAtEvents(recording).Select(each => each.Window.OnsetSeconds).Should().Equal(0, 2, 4, 6, 8);
        var windows = tuned.Prepare(recording).Windows(2);
        using var scope = NewDisposeScope();
        tuned.ToBatch(windows).Samples[3].data<float>().ToArray().Should().Equal(windows[3].Read().SelectMany(row => row));
    }

    [Fact]
    public void The_tool_calibrates_decoders_and_networks_and_with_no_trials_changes_nothing()
    {
        string known = Samples.WriteEdf(Folder["raw"], 0, seconds: 60),
            person = Samples.WriteEdf(Folder["new"], 5, seconds: 40);
        Succeed(["fit", "--data", known, .. Trials, "--no-pretrained", "--out", Folder["decoder"]]);
        Succeed(["finetune", "--model", "eegnet", "--data", known, .. Trials, "--steps", "3", "--out", Folder["network"]]);
        foreach (string model in new[] { Folder["decoder"], Folder["network"] })
        {
            string Predicted(string folder) => Succeed("predict", "--checkpoint", folder, person, "--at-events").Output;
            Succeed("calibrate", "--checkpoint", model, "--data", person, "--trials", "0", "--out", $"{model}-0");
            Succeed("calibrate", "--checkpoint", model, "--data", person, "--trials", "8", "--out", $"{model}-8")
                .Output.Should()
                .Contain("8 trials");

            Predicted($"{model}-0").Should().Be(Predicted(model)).And.NotBe(Predicted($"{model}-8"));
            RunJson("evaluate", "--checkpoint", $"{model}-8", "--data", person).As<int>("seen_examples").Should().Be(8);
        }
    }

    [Fact]
    public void A_model_reads_new_files_as_its_training_files_were_read_and_says_what_is_unlike_them()
    {
        string Write(string name, int seed, string labels, float gain)
        {
            var simulated = Samples.Simulate(seed, "C3 Cz C4 Pz", seconds: 8);
            float[][] signal =
            [
                .. simulated.Signals.Select((_, channel) => simulated.Read(channel).Select(value => gain * value).ToArray()),
            ];
            EdfWriter.Write(Recording.FromSamples(labels.Split(' '), signal, 250), Folder[name]);
            return Folder[name];
        }

        foreach (int seed in Enumerable.Range(0, 2))
            Write($"raw/sub-{seed}.edf", seed, "C3 Cz mine Pz", 0.1f);
        string table = Folder.Write("people.tsv", "participant_id\tgroup\nsub-0\ta\nsub-1\tb\n");
        string[] reading =
        [
            "--channels",
            "C3,Cz,mine",
            "--electrodes",
            Folder.Write("cap.tsv", "name\tx_m\ty_m\tz_m\nmine\t0.06\t0.02\t0.1\n"),
            "--keep-bad-spans",
        ];
        Succeed(
            [
                "finetune",
                "--model",
                "eegnet",
                "--data",
                Folder["raw"],
                .. reading,
                "--labels",
                table,
                "--label-column",
                "group",
                "--window",
                "2",
                "--steps",
                "1",
                "--out",
                Folder["run"],
            ]
        );

        string unseen = Write("new/sub-5.edf", 5, "C3 Cz mine Pz", 0.1f);
        var (remembered, told) = Succeed("predict", "--checkpoint", Folder["run"], unseen);
        remembered.Should().Be(Succeed(["predict", "--checkpoint", Folder["run"], unseen, .. reading]).Output);
        told.Should().Contain("kept 3 of 4").And.Contain("keep_bad_spans").And.NotContain("unlike");
        RunJson(
                "evaluate",
                "--checkpoint",
                Folder["run"],
                "--data",
                unseen,
                "--labels",
                Folder.Write("more.tsv", "participant_id\tgroup\nsub-5\tb\n")
            )
            .As<int>("examples")
            .Should()
            .Be(4);

        Succeed("predict", "--checkpoint", Folder["run"], Write("loud.edf", 5, "C3 Cz mine Pz", 3))
            .Error.Should()
            .Contain("Its amplitude")
            .And.Contain("--unit");
        Succeed("predict", "--checkpoint", Folder["run"], Write("other.edf", 5, "C3 Cz C4 Pz", 0.1f))
            .Error.Should()
            .Contain("adds \"C4\", \"Pz\" and lacks \"mine\"");
    }

    [SkippableTheory]
    [InlineData("eegmat", "Subject*_2.edf")]
    [InlineData("ssvep-exo", "*_raw.fif")]
    public void A_public_file_gives_the_same_vectors_under_any_name_and_an_earlier_checkpoint_keeps_its_ways(
        string dataset,
        string pattern
    )
    {
        string original = Directory.GetFiles(Outside.Data("data", dataset), pattern, SearchOption.AllDirectories).Order().First();
        File.Copy(original, Folder[$"renamed{Path.GetExtension(original)}"]);
        float[] Vector(EegModel model, string path) => model.Embed([model.Prepare(model.Open(path)).Windows(2)[0]])[0];
        Succeed(
            "pretrain",
            "--model",
            "hear-tiny",
            "--data",
            Samples.WriteEdf(Folder["raw"], 0),
            "--steps",
            "2",
            "--config",
            Folder.Write("small.json", SmallHear),
            "--out",
            Folder["run"]
        );
        using EegModel present = EegModel.Load(Folder["run"]),
            earlier = EegModel.Load(Path.Combine(Outside.Repository, "tests", "references", "format-1"));

        Vector(present, Folder[$"renamed{Path.GetExtension(original)}"]).Should().Equal(Vector(present, original));
        if (dataset == "eegmat")
            earlier.Prepare(Recording.Open(Folder["renamed.edf"])).Montage.Should().HaveCount(20);
    }

    [Fact]
    public void Mistakes_are_met_with_a_suggestion_and_an_edited_size_is_refused_before_it_is_built()
    {
        Run("fit", "--data", "a", "--event", "x,y", "--out", "b")
            .Error.Should()
            .Contain("no option --event. Did you mean --events?");
        Run("finetune", "--lr", "0.1").Error.Should().Contain("Did you mean --learning-rate?");
        Run("calibrat")
            .Should()
            .Match<(int Code, string, string Error)>(run => run.Code == 2 && run.Error.Contains("Did you mean calibrate?"));
        Run("benchmark", "--model", "eegnett", "--data", "a", "--out", "b").Error.Should().ContainAll("fit", "hear-tiny");

        using (var model = EegModel.Create(Small))
            model.Save(Folder["model"]);
        string config = File.ReadAllText(Folder["model/config.json"]);
        foreach (string edit in new[] { "\"layers\": 60000", "\"layers\": 30" })
        {
            Folder.Write("model/config.json", System.Text.RegularExpressions.Regex.Replace(config, "\"layers\": \\d+", edit));
            FluentActions
                .Invoking(() => EegModel.Load(Folder["model"]))
                .Should()
                .Throw<EegDataException>()
                .Which.Message.Length.Should()
                .BeInRange(50, 1500);
        }
    }

    [Fact]
    public void The_default_window_is_questioned_where_events_come_quickly()
    {
        var flashes = new Signals.Simulation.SimulationOptions
        {
            Montage = Samples.Montage("Cz Pz"),
            Seconds = 60,
            TrialSeconds = 0.4,
            TargetShare = 0.3,
        };
        EdfWriter.Write(Signals.Simulation.EegSimulator.Simulate(flashes), Folder["p300.edf"]);
        string[] task = ["--data", Folder["p300.edf"], "--events", "target,non-target"];

        RunJson("fit", [.. task, "--no-pretrained", "--out", Folder["decoder"]]).As<double>("window_s").Should().Be(1);
        Succeed(["finetune", "--model", "eegnet", .. task, "--steps", "1", "--out", Folder["run"]])
            .Error.Should()
            .Contain("such as --window 0,1");
    }
}
