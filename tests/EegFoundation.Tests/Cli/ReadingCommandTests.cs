using EegFoundation.Cli.Arguments;

namespace EegFoundation.Tests.Cli;

public class ReadingCommandTests : ToolTest
{
    [SkippableFact]
    public void Four_real_data_sets_make_one_corpus_that_HEAR_pretrains_on_and_embeds_from()
    {
        string[] sets = ["eegmat", "eegmmidb", "muse-p300", "ssvep-exo"];
        Succeed(["prepare", .. sets.Select(set => Outside.Data("data", set)), "--out", Folder["corpus"]])
            .Output.Should()
            .Contain("104 recordings of 36 subjects on 4 layouts");

        string config = Folder.Write(
            "small.json",
            """{"model": {"width": 32, "layers": 1}, "pretraining": {"codes": 32, "decoder_layers": 1}}"""
        );
        Succeed(
            "pretrain",
            "--model",
            "hear-tiny",
            "--config",
            config,
            "--data",
            Folder["corpus"],
            "--steps",
            "20",
            "--out",
            Folder["model"]
        )
            .Output.Should()
            .NotContain("skipped");
        RunJson("inspect", Folder["model"]).As<string[]>("montages").Should().HaveCount(4);

        foreach (
            string file in new[] { "brainvision/test.vhdr", "eeglab/test_raw_chanloc.set", "fif/mgh70_raw.fif", "gdf/MI128.gdf" }
        )
        {
            Succeed(
                "embed",
                "--checkpoint",
                Folder["model"],
                Outside.Data("formats", file),
                "--window",
                "1",
                "--out",
                Folder["x.npy"]
            )
                .Output.Should()
                .Contain("of 32 values");
        }
    }

    [SkippableFact]
    public void Inspect_lists_a_BIDS_folder()
    {
        var recording = RunJson("inspect", Outside.Data("formats", "bids", "tiny_bids"))
            .GetProperty("recordings")
            .EnumerateArray()
            .Single();

        (recording.As<string>("subject"), recording.As<string>("session"), recording.GetProperty("metadata").As<string>("age"))
            .Should()
            .Be(("sub-01", "ses-eeg", "29"));
        recording.As<string[]>("bad_channels").Should().Equal("PO10");
    }

    [Theory]
    [InlineData("T1=left, T2 = right,", "T1>left|T2>right")]
    [InlineData("-1,Stimulus/S  1=a=b", "-1>-1|Stimulus/S  1>a=b")]
    [InlineData("\"go, left\"=l, \"k=1\" ,\"say \"\"a\"\"\"=\"x,y\"", "go, left>l|k=1>k=1|say \"a\">x,y")]
    [InlineData(@"go\, left=l,k\=1,c:\x,5"" disc", @"go, left>l|k=1>k=1|c:\x>c:\x|5"" disc>5"" disc")]
    [InlineData("a,a=b", null)]
    [InlineData("a=,b", null)]
    public void Any_event_text_can_be_named(string list, string? expected) =>
        (EventList.Parse(list) is { } classes ? string.Join('|', classes.Select(c => $"{c.Key}>{c.Value}")) : null)
            .Should()
            .Be(expected);

    [Fact]
    public void Prepare_tells_each_kind_of_warning_once_names_what_it_passed_over_and_lists_all_in_a_report()
    {
        foreach (int file in Enumerable.Range(1, 12))
        {
            var rows = Samples
                .Noise(400, file)
                .Select((value, i) => $"{(i < 200 ? i : i + 50) * 10},{(i / file == 9 ? "#REF!" : (int)value)}\n");
            Folder.Write($"raw/sub-{file}.csv", string.Concat(rows.Prepend("time (ms),Cz\n")));
        }

        Folder.Write("raw/night.trc", "Micromed");

        var (output, error) = Succeed("prepare", Folder["raw"], "--out", Folder["out"]);

        output.Should().Contain("Prepared 12 files").And.Contain("1 more that look like recordings");
        error.Split('\n').Where(line => line.StartsWith("warning", StringComparison.Ordinal)).Should().HaveCount(4);
        error.Should().ContainAll("12 files have such a warning", "night.trc", "prepare-report.tsv");
        File.ReadLines(Folder["out/prepare-report.tsv"]).Count(line => line.Contains("\twarning\t")).Should().Be(36);
        Run("inspect", Folder["raw/sub-1.csv"], "--variables", "samples=X").ExitCode.Should().Be(2);
    }

    [Fact]
    public void A_bare_table_is_prepared_with_the_users_rate_names_units_and_positions()
    {
        Folder.Write("raw/bare.csv", string.Concat(Samples.Noise(400, 0).Select(value => $"{value},{value / 1000}\n")));
        string cap = Folder.Write("cap.elc", "UnitPosition mm\nPositions\nleft : -90 0 0\nright : 90 0 0\nLabels\nleft right\n");
        string[] reading = ["--rate", "100", "--channel-names", "left,right", "--unit", "right=mV"];

        Succeed(["prepare", Folder["raw"], "--out", Folder["out"], "--electrodes", cap, .. reading])
            .Error.Should()
            .ContainAll("2 electrodes in mm", "kept 2 of 2")
            .And.NotContain("Implausible");

        var channels = RunJson("inspect", [Folder["raw/bare.csv"], .. reading]).GetProperty("channels");
        channels[1].As<double>("std").Should().BeApproximately(channels[0].As<double>("std"), 1e-3);
        Run("inspect", Folder["out"], "--rate", "100").ExitCode.Should().Be(2);
    }

    [Fact]
    public void Download_fetches_the_chosen_subjects_from_a_mirror_and_shows_the_citation()
    {
        using var mirror = new LoopbackMirror(
            "Subject00_1.edf",
            "Subject01_1.edf",
            "Subject02_2.edf",
            "Subject03_1.edf",
            "subject-info.csv"
        );

        Succeed("download", "eegmat", "--subjects", "0,2-3", "--mirror", mirror.Address.ToString(), "--out", Folder.Root)
            .Output.Should()
            .ContainAll("Zyma", "4 verified files");

        Directory
            .GetFiles(Folder.Root)
            .Select(Path.GetFileName)
            .Should()
            .BeEquivalentTo("Subject00_1.edf", "Subject02_2.edf", "Subject03_1.edf", "subject-info.csv");
    }
}
