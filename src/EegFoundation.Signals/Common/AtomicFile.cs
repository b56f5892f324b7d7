using System.Text;

namespace EegFoundation.Signals;

/// <summary>A file that appears whole or not at all: written beside its target, flushed, then renamed.</summary>
internal sealed class AtomicFile : IDisposable
{
    public const string PartialExtension = ".eegfm-partial";

    private readonly string _target;
    private readonly string _temporary;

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

    public void Commit(bool overwrite = true)
    {
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        File.Move(_temporary, _target, overwrite);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        finally
        {
            File.Delete(_temporary);
        }
    }
}
