namespace EegFoundation.TestSupport;

internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("eegfm-test-").FullName;

    public string this[string name] => Path.GetFullPath(name, Root);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    /// <summary>Raw float32, row after row, for <c>numpy.fromfile</c>.</summary>
    public string Write(string name, IEnumerable<IEnumerable<float>> rows) =>
        Write(name, [.. System.Runtime.InteropServices.MemoryMarshal.AsBytes<float>([.. rows.SelectMany(row => row)])]);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
