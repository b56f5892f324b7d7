using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>What is found in folders, archives and links, and what is said of the rest.</summary>
public sealed class FolderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_file_that_looks_like_a_recording_is_prepared_or_named()
    {
        string[] named = ["a.trc", "b.eeg", "c.npy", "d.tar.gz", "numbers.csv", "p.gdf.gz", "photo.raw", "s-ave.fif"];
        foreach (string name in named.Concat(["notes.txt", "s-cov.fif"]))
            _folder.Write($"raw/{name}", "something");
        _folder.Write("raw/numbers.csv", string.Concat(Enumerable.Range(0, 300).Select(i => $"{i},{i % 7}\n")));
        _folder.Write("raw/labels.mat", TestFiles.Mat(compress: true, ("classlabel", TestFiles.Numeric(2, 1))));
        _folder.Write("raw/p.gdf", Gdf(1));
        _folder.Write("raw/q.gdf.gz", TestFiles.Gzip(Gdf(2)));
        _folder.Write(
            "raw/more.zip",
            TestFiles.Zip(("r.gdf", Gdf(3)), ("p.gdf", Gdf(1)), ("__MACOSX/._r.gdf", [1]), ("../out.gdf", Gdf(4)))
        );

        var result = Prepare();

        result.Corpus.Recordings.Select(r => Relative(r.Source)).Should().Equal("more.zip/r.gdf", "p.gdf", "q.gdf.gz");
        result.PassedOver.Select(file => Relative(file.Path)).Should().BeEquivalentTo([.. named, "more.zip/p.gdf"]);
        Prepare().Files.Should().OnlyContain(file => file.Status == FileStatus.AlreadyPrepared);
    }

    [Fact]
    public void A_zipped_BIDS_data_set_keeps_its_sidecars_and_names_what_it_leaves_out()
    {
        string zip = _folder.Write(
            "raw/ds.zip",
            TestFiles.Zip(
                ("ds/dataset_description.json", TestFiles.Text(["{}"])),
                ("ds/task-a_events.tsv", TestFiles.Text(["onset\ttrial_type", "1\tgo"])),
                ("ds/sub-1/eeg/sub-1_task-a_eeg.gdf", Gdf(1)),
                ("ds/sub-1/eeg/extra.gdf", Gdf(2)),
                ("ds/sourcedata/1.gdf", Gdf(1))
            )
        );

        var result = Corpus.Prepare([zip], Recipe.Hear, _folder["out"]);

        result
            .Corpus.Recordings.Single()
            .Should()
            .BeEquivalentTo(new { Subject = "sub-1", Events = new[] { new { Text = "go" } } });
        result.PassedOver.Select(file => Path.GetFileName(file.Path)).Should().Equal("1.gdf", "extra.gdf");
    }

    [SkippableFact]
    public void Linked_folders_are_searched_once_and_loops_end()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges on Windows.");
        _folder.Write("raw/a/1.gdf", Gdf(1));
        _folder.Write("raw/b/2.gdf", Gdf(2));
        _folder.Write("elsewhere/3.gdf", Gdf(3));
        string[] folders = ["a/to-b ../b", "b/to-a ../a", "a/up ../..", "0 a", "far ../elsewhere", "gone ../nothing"];
        string[] files = ["x.edf y.edf", "y.edf x.edf", "z.edf ../.git/annex/z"];
        foreach (string[] link in folders.Concat(files).Select(pair => pair.Split(' ')))
        {
            File.CreateSymbolicLink(_folder[$"raw/{link[0]}"], link[1]);
        }

        _folder.Write("raw/pointer.edf", "/annex/objects/MD5E-s1024--00.edf\n");

        var result = Prepare();

        result.PartialCorpus!.Recordings.Select(r => Relative(r.Source)).Should().Equal("a/1.gdf", "b/2.gdf", "far/3.gdf");
        result
            .Files.Select(file => file.Error)
            .OfType<string>()
            .Should()
            .SatisfyRespectively(
                error => error.Should().Match("*pointer.edf*has not been fetched*"),
                error => error.Should().Match("*x.edf*loop*"),
                error => error.Should().Match("*y.edf*loop*"),
                error => error.Should().Match("*z.edf*has not been fetched*datalad get*")
            );
        result.PassedOver.Select(file => Relative(file.Path)).Should().Equal("gone");
    }

    [Fact]
    public void An_archive_that_unpacks_to_too_much_or_is_cut_short_or_holds_several_is_refused()
    {
        byte[] zeros = TestFiles.Gzip(new byte[32 << 20]),
            table = TestFiles.Gzip(TestFiles.Writers["csv"](TestFiles.Noise(400, 0))[0].Bytes);
        (string Name, byte[] Bytes, string Message)[] cases =
        [
            ("bomb.edf.gz", TestFiles.Bytes(Enumerable.Repeat(zeros, 9)), "unpacks to over"),
            ("cut.csv.gz", table[..^100], "cut short"),
            ("two.zip", TestFiles.Zip(("a.gdf", Gdf(1)), ("b.gdf", Gdf(2))), "2 recordings*two.zip?a.gdf"),
        ];
        foreach (var (name, bytes, message) in cases)
        {
            FluentActions
                .Invoking(() => Recording.Open(_folder.Write(name, bytes)))
                .Should()
                .Throw<EegDataException>()
                .WithMessage($"*{name}*{message}*");
        }
    }

    [Fact]
    public void A_part_of_a_recording_points_only_to_a_header_that_is_there()
    {
        var open = FluentActions.Invoking(() => Recording.Open(_folder.Write("x.eeg", "samples")));

        open.Should().Throw<EegDataException>().Which.Message.Should().NotContain(".vhdr");
        _folder.Write("x.vhdr", "");
        open.Should().Throw<EegDataException>().WithMessage("*Open the .vhdr beside it*");
        RecordingFolder.Survey(_folder.Root).PassedOver.Should().BeEmpty();
    }

    private static byte[] Gdf(int seed) => TestFiles.Gdf(TestFiles.Noise(300, seed), version2: true);

    private string Relative(string path) => Path.GetRelativePath(_folder["raw"], path).Replace('\\', '/');

    private PrepareResult Prepare() => Corpus.Prepare([_folder["raw"]], Recipe.Hear, _folder["out"]);
}
