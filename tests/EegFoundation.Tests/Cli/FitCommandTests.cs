using EegFoundation.Decoding;

namespace EegFoundation.Tests.Cli;

public class FitCommandTests : ToolTest
{
    private static readonly string[] HandFlags = ["--events", "left,right", "--window", "0,2"];

    [Fact]
    public void A_raw_folder_becomes_a_decoder_that_every_command_takes()
    {
        string decoder = Folder["decoder"],
            unseen = Samples.WriteEdf(Folder["new"], 9, seconds: 60);
        string[] fit = ["fit", "--data", Write(people: 4), .. HandFlags, "--out", decoder];
        Succeed(fit)
            .Output.Should()
            .StartWith("Expect a balanced accuracy of")
            .And.Contain("on new people")
            .And.Contain("That is better than chance");

        var scores = RunJson("evaluate", "--checkpoint", decoder, "--data", unseen);
        scores.As<double>("balanced_accuracy").Should().BeGreaterThan(0.85);
        scores.As<int>("seen_examples").Should().Be(0);
        RunJson("evaluate", "--checkpoint", decoder, "--data", Folder["raw"]).As<int>("seen_examples").Should().Be(80);
        Succeed("predict", "--checkpoint", decoder, unseen)
            .Output.Split('\n')[1..^1]
            .Select(row => row.Split('\t')[2])
            .Should()
            .Equal(EegDecoder.Load(decoder).Predict(unseen).Select(each => each.Label));
        Succeed("predict", "--checkpoint", decoder, unseen, "--stride", "1").Error.Should().Contain("these windows are not");
        var described = RunJson("inspect", decoder).GetProperty("estimate");
        described.As<double>("score").Should().Be(EegDecoder.Load(decoder).Estimate.Score);

        Succeed("report", decoder, "--data", unseen);
        File.ReadAllText(Folder["decoder/report.html"])
            .Should()
            .ContainAll("Expect a balanced", "Patterns, not weights", "Evoked averages", "Scores on 30");
        Run(fit).Should().Match<(int Code, string, string Error)>(run => run.Code == 1 && run.Error.Contains("--overwrite"));
        Run("embed", "--checkpoint", decoder, unseen, "--out", Folder["x.npy"]).Error.Should().Contain("is a decoder");
        Run("predict", "--checkpoint", decoder, unseen, "--window", "3").ExitCode.Should().Be(2);
    }

    [Fact]
    public void The_pattern_shows_the_planted_rhythm_over_the_side_opposite_to_the_hand()
    {
        var evidence = EegDecoder
            .Fit(Write(people: 4), ["left", "right"], 0, 2, new() { UsePretrained = false })
            .Record.Evidence!;

        // C3, Cz and C4 in six bands, of which the third is the mu rhythm's. The right hand weakens it on the left.
        (
            Array.IndexOf(evidence.PowerPatterns, evidence.PowerPatterns.Min()),
            Array.IndexOf(evidence.PowerPatterns, evidence.PowerPatterns.Max())
        )
            .Should()
            .Be((2, 14));
    }

    [Fact]
    public void Labels_of_files_give_decisions_and_an_aligned_decoder_asks_for_the_persons_other_files()
    {
        var rows = new List<string> { "file\tlabel\tsubject" };
        foreach (int seed in Enumerable.Range(0, 10))
        {
            var options = new Signals.Simulation.SimulationOptions
            {
                Montage = Samples.Montage("Cz O1 O2"),
                Seed = seed,
                Seconds = 12,
                RhythmMicrovolts = 5 + 25 * (seed % 2),
            };
            Signals.Formats.EdfWriter.Write(Signals.Simulation.EegSimulator.Simulate(options), Folder[$"raw/{seed}.edf"]);
            rows.Add($"{seed}.edf\t{(seed % 2 == 0 ? "open" : "shut")}\tp{seed / 2}");
        }

        string[] task =
        [
            "--data",
            Folder["raw"],
            "--labels",
            Folder.Write("labels.tsv", string.Join('\n', rows)),
            "--window",
            "2",
            "--no-pretrained",
        ];
        Succeed(["fit", .. task, "--out", Folder["plain"]]).Output.Should().Contain("one decision for each recording");
        Succeed("predict", "--checkpoint", Folder["plain"], Folder["raw/1.edf"]).Error.Should().Contain("from 6 windows: shut");
        RunJson("evaluate", "--checkpoint", Folder["plain"], "--data", Folder["raw"])
            .GetProperty("decisions")
            .GetArrayLength()
            .Should()
            .Be(10);

        Succeed(["fit", .. task, "--align", "--out", Folder["aligned"]]).Output.Should().Contain("are aligned");
        string[] predict = ["predict", "--checkpoint", Folder["aligned"], Folder["raw/1.edf"]];
        Run(predict).Error.Should().Contain("--align-on");
        Succeed([.. predict, "--align-on", Folder["raw/0.edf"]]).Error.Should().Contain("from 6 windows: shut");
    }

    [Fact]
    public void Networks_take_raw_data_too_and_any_encoder_serves_as_a_view()
    {
        string[] data = ["--data", Write(people: 4), "--channels", "C3,C4"];
        Succeed(
            [
                "pretrain",
                "--model",
                "hear-tiny",
                .. data,
                "--steps",
                "2",
                "--config",
                Folder.Write("small.json", SmallHear),
                "--out",
                Folder["encoder"],
            ]
        );
        Succeed(["finetune", "--checkpoint", Folder["encoder"], .. data, .. HandFlags, "--logistic", "--out", Folder["tuned"]]);
        RunJson("evaluate", ["--checkpoint", Folder["tuned"], .. data]).As<int>("examples").Should().Be(80);
        RunJson("fit", ["--checkpoint", Folder["encoder"], .. data, .. HandFlags, "--out", Folder["decoder"]])
            .GetProperty("shares")
            .TryGetProperty("embedding", out _)
            .Should()
            .BeTrue();

        using var encoder = EegModel.Load(Folder["encoder"]);
        var alone = EegDecoder.Fit(
            Folder["raw"],
            ["left", "right"],
            0,
            2,
            new() { Views = [new EmbeddingView(encoder)], Align = true }
        );
        alone.Save(Folder["alone"]);
        alone.Estimate.IsAboveChance.Should().BeTrue();
        alone.Warnings.Should().ContainMatch("An encoder was trained on 4 of these people*");
        EegDecoder
            .Load(Folder["alone"])
            .Predict(Folder["raw/sub-0.edf"])
            .Select(each => each.Probability)
            .Should()
            .Equal(alone.Predict(Folder["raw/sub-0.edf"]).Select(each => each.Probability));

        Succeed("prepare", Folder["raw"], "--out", Folder["shards"]);
        Run("evaluate", "--checkpoint", Folder["tuned"], "--data", Folder["shards"], "--unit", "mV")
            .Error.Should()
            .Contain("--unit is for raw recordings");
    }

    [Fact]
    public void A_benchmark_compares_the_decoder_with_its_views_and_the_older_baselines()
    {
        string[] benchmark = ["--data", Write(people: 6), .. HandFlags, "--folds", "2", "--out", Folder["out"], "--model"];
        var rows = RunJson("benchmark", [.. benchmark, "fit", "--no-pretrained"])
            .GetProperty("rows")
            .EnumerateArray()
            .ToDictionary(row => row.As<string>("label"), row => row.As<double>("mean"));

        rows.Keys.Should()
            .StartWith("fit")
            .And.Contain(["log covariance", "band covariances", "narrow-band covariances", "log spectra", "evoked waveform"]);
        rows["fit"].Should().BeGreaterThan(0.85);
        rows["evoked waveform"].Should().BeLessThan(0.7, "the simulated response is the same for both hands");
        Run(["benchmark", .. benchmark, "fit", "--steps", "3"]).Error.Should().Contain("--steps is for networks");
        Run(["benchmark", .. benchmark, "eegnet", "--align"]).Error.Should().Contain("--align needs --model fit");
    }

    [Fact]
    public void The_pretrained_encoder_is_a_default_view_and_a_thorough_fit_adds_networks_that_did_not_see_what_they_score()
    {
        string[] fit = ["--data", Write(people: 4), .. HandFlags, "--overwrite", "--out", Folder["decoder"]];
        string[] Views(params string[] flags) =>
            [.. RunJson("fit", [.. fit, .. flags]).GetProperty("shares").EnumerateObject().Select(share => share.Name)];

        Views("--no-pretrained").Should().NotContain("foundation-small");
        Views("--thorough", "--minutes", "0.02").Should().Contain(["foundation-small", "foundation-small, fine-tuned", "EEGNet"]);

        // On its own, the fine-tuned network learns the hands, is stored, and finds nothing in labels that are dealt at random.
        var examples = Hands.Examples(Signals.Datasets.Corpus.Load([Folder["raw"]], Signals.Preprocessing.Recipe.Fit));
        DecoderOptions Alone() =>
            new() { Views = [Pretrained.PretrainedViews.FineTuned(TimeSpan.FromMinutes(10), pretrained: true)[0]] };
        var decoder = EegDecoder.Fit(examples, Alone());
        decoder.Save(Folder["alone"]);
        decoder.Estimate.Score.Should().BeGreaterThan(0.75);
        EegDecoder.Load(Folder["alone"]).Evaluate(examples).Values.Should().Equal(decoder.Evaluate(examples).Values);
        var random = new Random(0);
        var shuffled = new Signals.Datasets.ExampleSet(
            examples.Task,
            examples.Select(example => example with { Target = random.Next(2) }),
            []
        );
        EegDecoder.Fit(shuffled, Alone()).Estimate.IsAboveChance.Should().BeFalse();
    }

    private string Write(int people)
    {
        foreach (int seed in Enumerable.Range(0, people))
            Samples.WriteEdf(Folder["raw"], seed, seconds: 40);
        return Folder["raw"];
    }
}
