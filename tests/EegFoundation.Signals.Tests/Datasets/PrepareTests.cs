using System.Text.RegularExpressions;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Tests.Datasets;

public sealed class PrepareTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public PrepareTests()
    {
        Samples.WriteEdf(_folder["raw/a"], 1);
        Samples.WriteEdf(_folder["raw/a"], 2);
        Samples.WriteEdf(_folder["raw/b/deep"], 3, Samples.Around);
    }

    private string[] Shards => [.. Directory.GetFiles(_folder["out"]).Select(Path.GetFileName).OfType<string>()];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Each_layout_gets_one_shard_and_other_files_are_passed_over()
    {
        _folder.Write("raw/notes.txt", "not a recording");
        _folder.Write("raw/a/._sub-1.edf", "a companion file of macOS");
        var told = new List<FileOutcome>();

        var corpus = Corpus
            .Prepare(
                [_folder["raw"], _folder["raw/a"]],
                Recipe.Hear,
                _folder["out"],
                progress: new Listener<FileOutcome>(told.Add)
            )
            .Corpus;

        Shards
            .Should()
            .BeEquivalentTo($"{Samples.Montage(Samples.Central).Id}.hdf5", $"{Samples.Montage(Samples.Around).Id}.hdf5");
        corpus.Subjects.Should().Equal("sub-1", "sub-2", "sub-3");
        corpus.Duration.Should().Be(TimeSpan.FromSeconds(36));
        told.Should().HaveCount(3).And.OnlyContain(outcome => outcome.Channels != null);
    }

    [Fact]
    public void A_full_shard_is_followed_by_another_part()
    {
        Prepare(new() { ShardBytes = 1 }).Corpus.Recordings.Should().HaveCount(3);

        Shards.Should().Contain($"{Samples.Montage(Samples.Central).Id}-2.hdf5").And.HaveCount(3);
    }

    [Fact]
    public void A_second_run_adds_only_what_is_new_even_after_the_raw_files_moved()
    {
        Prepare();
        Directory.Move(_folder["raw/a"], _folder["raw/moved"]);
        File.SetLastWriteTimeUtc(_folder["raw/b/deep/sub-3.edf"], DateTime.UnixEpoch);
        Samples.WriteEdf(_folder["raw/new"], 4);

        var result = Prepare();

        result
            .Files.Where(file => file.Status == FileStatus.Prepared)
            .Should()
            .ContainSingle()
            .Which.Path.Should()
            .EndWith("sub-4.edf");
        result.Corpus.Subjects.Should().BeEquivalentTo("sub-1", "sub-2", "sub-3", "sub-4");
        result.Corpus.Recordings.Should().HaveCount(4);
    }

    [Fact]
    public void A_bad_file_is_named_and_the_others_are_prepared()
    {
        _folder.Write("raw/a/broken.edf", "oops");

        var result = Prepare();

        result.Files.Should().ContainSingle(file => file.Status == FileStatus.Failed).Which.Error.Should().Contain("broken.edf");
        result.PartialCorpus!.Recordings.Should().HaveCount(3);
        result.Invoking(r => r.Corpus).Should().Throw<EegDataException>().WithMessage("1 of 4*broken.edf*");
    }

    [Fact]
    public void A_table_that_lost_its_rows_fails_while_a_list_of_subjects_is_passed_over()
    {
        _folder.Write("raw/muse.csv", "timestamps,TP9,AF7\n");
        _folder.Write("raw/subjects.csv", "subject,age,score\nanna,31,2.5\n");

        var tables = Prepare().Files.Where(file => file.Path.EndsWith(".csv", StringComparison.Ordinal));

        tables.Should().ContainSingle().Which.Error.Should().Contain("muse.csv has no rows");
    }

    [Fact]
    public void A_file_that_vanishes_after_its_scan_fails_alone()
    {
        Samples.WriteEdf(_folder["raw/b/deep"], 4, Samples.Around);
        var vandal = new Listener<FileOutcome>(_ => File.Delete(_folder["raw/b/deep/sub-3.edf"]));

        var result = Corpus.Prepare([_folder["raw"]], Recipe.Hear, _folder["out"], progress: vandal);

        result.Files.Should().ContainSingle(file => file.Status == FileStatus.Failed).Which.Error.Should().Contain("sub-3.edf");
        result.PartialCorpus!.Subjects.Should().Equal("sub-1", "sub-2", "sub-4");
        Shards.Should().HaveCount(2);
    }

    [Fact]
    public void What_was_prepared_otherwise_does_not_pass_for_done()
    {
        Prepare();

        Prepare(new() { Channels = new() { Except = ["Cz"] } }).Files[0].Error.Should().Contain("other channels");
        Prepare(new() { Reading = new() { Unit = Recordings.VoltageUnit.Millivolt } })
            .Files[0]
            .Error.Should()
            .Contain("such as its unit");
        Prepare(new() { SubjectPattern = new("raw/(.)") }).Files[0].Error.Should().Contain("the subject sub-1");
        File.Copy(_folder["raw/a/sub-2.edf"], _folder["raw/a/sub-1.edf"], overwrite: true);
        File.SetLastWriteTimeUtc(_folder["raw/a/sub-1.edf"], DateTime.UnixEpoch);
        Prepare().Files[0].Error.Should().Contain("other content");
    }

    [Fact]
    public void Recipes_never_mix()
    {
        Prepare();
        var notched = Recipe.Hear with { NotchHz = 50 };
        Corpus.Prepare([_folder["raw"]], notched, _folder["other"]);

        FluentActions
            .Invoking(() => Corpus.Prepare([_folder["raw"]], notched, _folder["out"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*notch none*notch 50*");
        FluentActions
            .Invoking(() => Corpus.Open(_folder["out"], _folder["other"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*Prepare them alike*");
    }

    [Fact]
    public void A_pattern_finds_the_subject() =>
        Prepare(new() { SubjectPattern = new Regex("raw/([a-z])/") })
            .Corpus.Recordings.Select(r => r.Subject)
            .Should()
            .Equal("a", "a", "b");

    [Fact]
    public void A_cancelled_run_keeps_whole_shards_and_is_completed_by_the_next()
    {
        using var stop = new CancellationTokenSource();
        FluentActions
            .Invoking(() =>
                Corpus.Prepare(
                    [_folder["raw"]],
                    Recipe.Hear,
                    _folder["out"],
                    null,
                    new Listener<FileOutcome>(_ => stop.Cancel()),
                    stop.Token
                )
            )
            .Should()
            .Throw<OperationCanceledException>();

        Shards.Should().HaveCount(1);
        Prepare()
            .Files.Select(file => file.Status)
            .Should()
            .Equal(FileStatus.AlreadyPrepared, FileStatus.AlreadyPrepared, FileStatus.Prepared);
    }

    [Fact]
    public void A_second_writer_is_turned_away()
    {
        using var first = FolderLock.Take(_folder["out"]);

        FluentActions.Invoking(() => Prepare()).Should().Throw<EegDataException>().WithMessage("Another run is writing*");
    }

    private PrepareResult Prepare(PrepareOptions? options = null) =>
        Corpus.Prepare([_folder["raw"]], Recipe.Hear, _folder["out"], options);
}
