using System.Diagnostics;
using System.Text;

namespace EegFoundation.Signals;

/// <summary>A file that appears whole or not at all: written beside its target, flushed, then renamed.</summary>
internal sealed class AtomicFile : IDisposable
{
    public const string PartialExtension = ".eegfm-partial";

    private static readonly TimeSpan FlushInterval = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ReaderPatience = TimeSpan.FromSeconds(10);

    private readonly string _target;
    private readonly string _temporary;
    private Task _flushing = Task.CompletedTask;

    public AtomicFile(string path)
    {
        _target = Path.GetFullPath(path);
        if (Directory.Exists(_target))
            throw new EegDataException($"{path} is a folder. Give the name of a file to write.");
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(_target)!).FullName;
        _temporary = Path.Combine(folder, $".{Guid.NewGuid():N}{PartialExtension}");
        Stream = new FileStream(_temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16);
    }

    public FileStream Stream { get; }

    public static void Write(string path, Action<Stream> write)
    {
        using var file = new AtomicFile(path);
        write(file.Stream);
        file.Commit();
    }

    public static void WriteText(string path, string text) => Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public static void Rename(string source, string target, bool overwrite) =>
        WaitOutReaders(target, () => File.Move(source, target, overwrite), ReaderPatience);

    /// <summary>Windows renames neither a file that is open nor over one, and a virus scanner or a reader soon lets go.</summary>
    internal static void WaitOutReaders(string target, Action rename, TimeSpan patience)
    {
        const int AccessDenied = unchecked((int)0x80070005),
            SharingViolation = unchecked((int)0x80070020);
        for (long start = Stopwatch.GetTimestamp(); ; Thread.Sleep(50))
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error)
                when (error.HResult == SharingViolation || (error.HResult == AccessDenied && OperatingSystem.IsWindows()))
            {
                if (Stopwatch.GetElapsedTime(start) > patience)
                {
                    throw new EegDataException(
                        $"{target} cannot be replaced, and is as it was. Close the program that has it open, "
                            + "or make it writable.",
                        error
                    );
                }
            }
        }
    }

    /// <summary>Lets the disk work while the rest is computed, so that <see cref="Commit"/> has little to wait for.</summary>
    public void FlushInBackground()
    {
        if (!_flushing.IsCompletedSuccessfully)
            return;
        var handle = Stream.SafeFileHandle;
        _flushing = Task.Factory.StartNew(
            () =>
            {
                Thread.Sleep(FlushInterval);
                RandomAccess.FlushToDisk(handle);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    public void Commit(bool overwrite = true)
    {
        // The system reports a failed write to one flush only.
        _flushing.GetAwaiter().GetResult();
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        Rename(_temporary, _target, overwrite);
    }

    public void Dispose()
    {
        try
        {
            Task.WaitAny(_flushing);
            Stream.Dispose();
        }
        finally
        {
            File.Delete(_temporary);
        }
    }
}
