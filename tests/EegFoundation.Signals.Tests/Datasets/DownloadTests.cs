using System.Text;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Signals.Tests.Datasets;

public sealed class DownloadTests : IDisposable
{
    private const string Wanted = "S002/S002R01.edf";

    private readonly TempFolder _folder = new();
    private readonly LoopbackMirror _mirror = new("RECORDS", "S001/S001R01.edf", "S001/S001R01.edf.event", Wanted);

    public void Dispose()
    {
        _mirror.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Chosen_subjects_are_fetched_once_with_progress()
    {
        var told = new List<DownloadProgress>();

        var files = await Download(progress: new Listener<DownloadProgress>(told.Add));
        await Download();

        files.Should().Equal(_folder["set/RECORDS"], _folder[$"set/{Wanted}"]);
        File.ReadAllBytes(files[1]).Should().Equal(_mirror.Files[Wanted]);
        _mirror.Requests.Select(request => request.Name).Should().Equal("SHA256SUMS.txt", "RECORDS", Wanted, "SHA256SUMS.txt");
        (told[^1].FilesDone, told[^1].FileCount, told[^1].Bytes)
            .Should()
            .Be((2, 2, files.Sum(file => new FileInfo(file).Length)));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task A_broken_download_leaves_no_false_file_and_is_resumed(bool ignoresRanges, bool stalls)
    {
        (_mirror.BreaksAfter, _mirror.Stalls) = (1000, stalls);
        await FluentActions
            .Awaiting(() => Download(stallSeconds: stalls ? 1.5 : 60))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage($"*{Wanted}*resumes*");
        File.Exists(_folder[$"set/{Wanted}"]).Should().BeFalse();

        (_mirror.BreaksAfter, _mirror.IgnoresRanges) = (int.MaxValue, ignoresRanges);
        await Download();

        _mirror.Requests[^1].Should().Be((Wanted, ignoresRanges ? 0 : 3000));
        File.ReadAllBytes(_folder[$"set/{Wanted}"]).Should().Equal(_mirror.Files[Wanted]);
    }

    [Fact]
    public async Task A_file_that_does_not_match_its_sum_is_not_kept()
    {
        _mirror.Files[Wanted][5] ^= 1;

        await FluentActions.Awaiting(() => Download()).Should().ThrowAsync<EegDataException>().WithMessage("*published SHA-256*");
        Directory.GetFiles(_folder["set/S002"]).Should().BeEmpty();
    }

    [Fact]
    public async Task A_users_own_file_of_the_same_name_is_not_replaced()
    {
        _folder.Write($"set/{Wanted}", "mine");

        await FluentActions.Awaiting(() => Download()).Should().ThrowAsync<EegDataException>().WithMessage("*Move or delete it*");
        File.ReadAllText(_folder[$"set/{Wanted}"]).Should().Be("mine");
    }

    [Theory]
    [InlineData("../outside.txt")]
    [InlineData("S002/../../outside.txt")]
    [InlineData("..\\outside.txt")]
    [InlineData("{root}/outside.txt")]
    public async Task A_listed_path_cannot_leave_the_folder(string path)
    {
        _mirror.Files["SHA256SUMS.txt"] =
        [
            .. _mirror.Files["SHA256SUMS.txt"],
            .. Encoding.UTF8.GetBytes($"{new string('0', 64)} {path.Replace("{root}", _folder.Root)}\n"),
        ];

        await FluentActions
            .Awaiting(() => Download())
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*plain relative path*");
        Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories).Should().BeEmpty();
    }

    [Fact]
    public async Task An_unknown_subject_is_named() =>
        await FluentActions
            .Awaiting(() => Download(subject: 7))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*no subject 7*1 to 2*");

    private Task<IReadOnlyList<string>> Download(
        int subject = 2,
        double stallSeconds = 60,
        IProgress<DownloadProgress>? progress = null
    ) =>
        DatasetDownloader.DownloadAsync(
            KnownDataset.Eegmmidb,
            _folder["set"],
            new()
            {
                Mirror = _mirror.Address,
                Subjects = [subject],
                StallTimeout = TimeSpan.FromSeconds(stallSeconds),
            },
            progress
        );
}
