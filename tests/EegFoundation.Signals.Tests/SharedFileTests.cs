namespace EegFoundation.Signals.Tests;

/// <summary>Files that another program has open, which only Windows minds.</summary>
public sealed class SharedFileTests : IDisposable
{
    private const int SharingViolation = unchecked((int)0x80070020);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_rename_waits_for_a_reader_but_not_for_ever_and_not_for_another_error()
    {
        int tries = 0;
        void Rename(int failures, int code, double seconds) =>
            AtomicFile.WaitOutReaders(
                "model.bin",
                () => _ = ++tries > failures ? 0 : throw new IOException("", code),
                TimeSpan.FromSeconds(seconds)
            );

        Rename(failures: 2, SharingViolation, seconds: 60);

        tries.Should().Be(3);
        FluentActions.Invoking(() => Rename(failures: 4, code: 28, seconds: 60)).Should().Throw<IOException>();
        FluentActions
            .Invoking(() => Rename(int.MaxValue, SharingViolation, seconds: 0.01))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("model.bin cannot be replaced*Close the program*");
    }

    [Fact]
    public async Task A_file_is_replaced_once_its_reader_has_let_go()
    {
        string path = _folder.Write("table.tsv", "old");
        var reader = File.OpenRead(path);

        var writing = Task.Run(() => AtomicFile.WriteText(path, "new"));
        await Task.Delay(100);
        reader.Dispose();

        await writing;
        File.ReadAllText(path).Should().Be("new");
    }

    [Fact]
    public void A_log_is_read_while_it_is_being_written()
    {
        using var log = new FileStream(_folder["log"], FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        log.Write("step 1"u8);

        TextFile.Read(_folder["log"]).Should().Be("step 1");
    }
}
