using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

public sealed class BidsTests : IDisposable
{
    private const string First = "ds/sub-01/ses-a/eeg/sub-01_ses-a_task-go";
    private const string Second = "ds/sub-02/eeg/sub-02_task-go";

    private readonly TempFolder _folder = new();

    public BidsTests()
    {
        foreach (var (seed, stem) in new[] { First, Second, "ds/derivatives/clean/sub-01/eeg/sub-01_task-go" }.Index())
        {
            foreach (var (extension, bytes) in TestFiles.Writers["brainvision"](TestFiles.Noise(800, seed)))
                _folder.Write($"{stem}_eeg{extension}", bytes);
        }

        _folder.Write("ds/dataset_description.json", "{}");
        _folder.Write("ds/participants.tsv", "participant_id\tgroup\tage\nsub-01\tpatient\t31\nsub-02\tcontrol\tn/a\n");
        _folder.Write("ds/task-go_eeg.json", """{"PowerLineFrequency": 50, "EEGReference": "Cz", "SamplingFrequency": 100}""");
        _folder.Write("ds/task-go_events.tsv", "onset\tduration\tvalue\n1.5\tn/a\t9\n");
        _folder.Write("ds/task-other_channels.tsv", "name\ttype\nC3\tEMG\n");
        _folder.Write($"{First}_eeg.json", """{"PowerLineFrequency": 60}""");
        _folder.Write($"{First}_events.tsv", "\uFEFFonset\tduration\ttrial_type\tvalue\r\n2\t1\tleft\t1\r\nn/a\t0\tlost\t2\r\n");
        _folder.Write($"{First}_channels.tsv", "name\ttype\tstatus\nC3\tEEG\tgood\nCz\tEEG\tbad\nC4\tMISC\tgood\n");
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_nearest_sidecar_that_applies_wins()
    {
        var (first, second) = (Recording.Open(_folder[$"{First}_eeg.vhdr"]), Recording.Open(_folder[$"{Second}_eeg.vhdr"]));

        (first.Subject, first.Session, second.Subject, second.Session).Should().Be(("sub-01", "ses-a", "sub-02", null));
        first.Annotations.Should().Equal(new EegEvent(2, 1, "left"));
        first.Warnings.Should().ContainMatch("1 rows*no onset*");
        second.Annotations.Should().Equal(new EegEvent(1.5, 0, "9"));
        (first.Metadata["PowerLineFrequency"], first.Metadata["EEGReference"], first.Metadata["age"])
            .Should()
            .Be(("60", "Cz", "31"));
        second.Metadata.Should().Contain("PowerLineFrequency", "50").And.NotContainKey("age");
    }

    [Fact]
    public void A_data_set_is_prepared_without_derivatives_or_bad_channels_and_labelled_by_its_participants()
    {
        var corpus = Corpus.Prepare([_folder["ds"]], Recipe.Hear, _folder["out"]).Corpus;
        var examples = EegTask.FromLabelTable(_folder["ds/participants.tsv"], 4, column: "Group").Examples(corpus);

        corpus.Recordings.Select(r => (r.Subject, r.Montage.Count)).Should().Equal(("sub-01", 1), ("sub-02", 3));
        corpus
            .Recordings[0]
            .Channels.Dropped.Select(dropped => dropped.Reason)
            .Should()
            .Equal("marked as bad", "not EEG (other)");
        examples
            .Select(e => (e.Subject, examples.Task.Classes[(int)e.Target]))
            .Distinct()
            .Should()
            .Equal(("sub-01", "patient"), ("sub-02", "control"));
        EegTask
            .FromValueTable(_folder["ds/participants.tsv"], 4, "age")
            .Examples(corpus)
            .Should()
            .OnlyContain(example => example.Target == 31);
    }

    [Fact]
    public void Recordings_with_equal_headers_are_told_apart_and_a_changed_sidecar_is_noticed()
    {
        var corpus = Corpus.Prepare([_folder["ds"]], Recipe.Hear, _folder["out"]).Corpus;
        _folder.Write("ds/task-go_events.tsv", "onset\tduration\tvalue\n2.25\t0\t9\n");

        corpus.Recordings.Select(recording => recording.Identity).Should().OnlyHaveUniqueItems();
        Corpus
            .Prepare([_folder["ds"]], Recipe.Hear, _folder["out"])
            .Files.Select(file => file.Status)
            .Should()
            .Equal(FileStatus.AlreadyPrepared, FileStatus.Failed);
    }

    [Theory]
    [InlineData("cue,press", "1 cue|2 cue|3 press|4 press")]
    [InlineData("cue/cat,cue", "1 cue/cat|2 cue")]
    [InlineData("cat,dog", "1 cat|2 dog")]
    [InlineData("cat,press/cue", "3 press/cue|4 press/cue")]
    [InlineData("Hand:left,hand:right", "3 Hand:left|4 hand:right")]
    public void A_task_names_events_by_type_value_or_any_column_even_in_shards(string names, string expected)
    {
        _folder.Write(
            $"{Second}_events.tsv",
            "onset\tduration\ttrial_type\tvalue\thand\n1\t0\tcue\tcat\tn/a\n2\t0\tcue\tdog\tn/a\n3\t0\tpress\tcue\tleft\n4\t0\tpress\tcue\tright\n"
        );
        var corpus = Corpus.Prepare([_folder["ds/sub-02"]], Recipe.Hear, _folder["out"]).Corpus;

        var examples = EegTask.FromEvents(names.Split(',').ToDictionary(name => name), 0, 1).Examples(corpus);

        corpus.Recordings[0].Events.Select(e => e.Text).Should().Equal("cue/cat", "cue/dog", "press", "press");
        string.Join('|', examples.Select(e => $"{e.Window.OnsetSeconds} {examples.Task.Classes[(int)e.Target]}"))
            .Should()
            .Be(expected);
    }

    [Fact]
    public void Without_type_or_value_the_most_telling_column_names_the_events_unless_the_user_chooses()
    {
        _folder.Write($"{Second}_events.tsv", "onset\tduration\tblock\tartefact\n1\t0\t1\teye\n2\t0\t2\tjaw\n");
        Recording Open(string? column) => Recording.Open(_folder[$"{Second}_eeg.vhdr"], new() { MarkerColumn = column });

        Open(null).Annotations.Select(e => e.Text).Should().Equal("eye", "jaw");
        Open(null).Warnings.Should().ContainMatch("*\"artefact\"*--marker-column*\"block\"*");
        Open("Block,artefact").Annotations.Select(e => e.Text).Should().Equal("1/eye", "2/jaw");
        FluentActions.Invoking(() => Open("hand")).Should().Throw<EegDataException>().WithMessage("*\"hand\"*\"block\"*");
    }

    [Theory]
    [InlineData("ds/sub-02/eeg/sub-02_coordsystem.json")]
    [InlineData("ds/coordsystem.json")]
    public void A_coordinate_system_is_inherited(string sidecar)
    {
        string table = _folder.Write($"{Second}_electrodes.tsv", "name\tx\ty\tz\nC3\t30\t60\t70\n");
        _folder.Write("ds/sub-02/eeg/sub-02_space-Other_coordsystem.json", """{"EEGCoordinateSystem": "Other"}""");
        _folder.Write(
            sidecar,
            """
            {"EEGCoordinateSystem": "CTF",
             "AnatomicalLandmarkCoordinates": {"NAS": [100, 0, 0], "LPA": [0, 75, 0], "RPA": [0, -75, 0]}}
            """
        );

        foreach (
            var positions in new[]
            {
                Recording.Open(_folder[$"{Second}_eeg.vhdr"]).Positions!,
                Signals.Formats.PositionFile.Read(table),
            }
        )
        {
            positions.Electrodes[0].Position.DistanceTo(new(-0.06, 0.03, 0.07)).Should().BeLessThan(1e-9);
        }
    }

    [Fact]
    public void Electrodes_place_channels_that_no_dictionary_knows()
    {
        _folder.Write($"{Second}_eeg.vhdr", File.ReadAllText(_folder[$"{Second}_eeg.vhdr"]).Replace("Ch1=C3", "Ch1=probe"));
        _folder.Write("ds/sub-02/eeg/sub-02_space-CTF_electrodes.tsv", "name\tx\ty\tz\nprobe\t30\t60\t70\nCz\tn/a\tn/a\tn/a\n");
        _folder.Write(
            "ds/sub-02/eeg/sub-02_space-CTF_coordsystem.json",
            """{"EEGCoordinateSystem": "CTF", "EEGCoordinateUnits": "mm", "AnatomicalLandmarkCoordinates": {"NAS": [100, 0, 0], "LPA": [0, 75, 0], "RPA": [0, -75, 0]}}"""
        );

        var montage = Recipe.Hear.Apply(Recording.Open(_folder[$"{Second}_eeg.vhdr"])).Montage;

        montage.Select(channel => channel.Name).Should().Equal("probe", "Cz", "C4");
        montage[0].Electrode.Position.DistanceTo(new(-0.06, 0.03, 0.07)).Should().BeLessThan(1e-9);
    }
}
