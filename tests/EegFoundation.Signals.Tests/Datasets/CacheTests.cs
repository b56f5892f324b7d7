using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Tests.Datasets;

public sealed class CacheTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Raw_recordings_are_prepared_once_and_again_when_one_is_added_changed_or_removed()
    {
        string first = Samples.WriteEdf(_folder["raw"], 1);
        Load().Statuses.Should().Equal(FileStatus.Prepared);
        Load().Statuses.Should().Equal(FileStatus.AlreadyPrepared);

        string added = Samples.WriteEdf(_folder["raw"], 0);
        var (corpus, statuses) = Load();
        statuses.Should().Equal(FileStatus.Prepared, FileStatus.AlreadyPrepared);
        corpus.Recordings.Select(recording => recording.Source).Should().Equal(added, first);

        Samples.WriteEdf(_folder["raw"], 1, seconds: 20);
        Load().Corpus.Duration.TotalSeconds.Should().Be(32);
        File.Delete(added);
        Load()
            .Corpus.Recordings.Should()
            .ContainSingle()
            .Which.ReadAll()[0]
            .Should()
            .Equal(Recipe.Hear.Apply(Recordings.Recording.Open(first)).ReadAll()[0]);
        Directory.GetFileSystemEntries(_folder["raw"]).Should().Equal(first);
    }

    [Fact]
    public void Files_folders_and_shards_mix_and_the_shards_recipe_wins()
    {
        Corpus.Prepare([Samples.WriteEdf(_folder["old"], 1)], Recipe.Eegnet, _folder["shards"]);
        Samples.WriteEdf(_folder["raw"], 2);
        var corpus = Corpus.Load([_folder["shards"], _folder["raw"], Samples.WriteEdf(_folder["single"], 3)], Recipe.Hear);

        corpus.Subjects.Should().Equal("sub-1", "sub-2", "sub-3");
        corpus.Recordings.Should().OnlyContain(recording => recording.Recipe.Name == "eegnet");
        Corpus
            .Load([_folder["raw"]], Recipe.Hear, new() { Channels = new() { Only = ["Cz"] } })
            .Montages.Single()
            .Should()
            .HaveCount(1);
        Corpus.Load([_folder["raw"]], Recipe.Hear).Montages.Single().Should().HaveCount(3);
    }

    [Fact]
    public async Task Several_callers_share_the_cache_and_a_bad_file_is_named()
    {
        Samples.WriteEdf(_folder["raw"], 1);
        var all = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Task.Run(Load)));
        all.SelectMany(each => each.Statuses).Count(status => status == FileStatus.Prepared).Should().Be(1);

        _folder.Write("raw/broken.edf", "not an EDF file");
        FluentActions.Invoking(Load).Should().Throw<EegDataException>().WithMessage("*broken.edf*");
        FluentActions
            .Invoking(() => Corpus.Load([_folder["absent"]], Recipe.Hear))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*absent does not exist*");
    }

    private (Corpus Corpus, List<FileStatus> Statuses) Load()
    {
        var statuses = new List<FileStatus>();
        return (
            Corpus.Load([_folder["raw"]], Recipe.Hear, progress: new Listener<FileOutcome>(file => statuses.Add(file.Status))),
            statuses
        );
    }
}
