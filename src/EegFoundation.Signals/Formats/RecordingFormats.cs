using EegFoundation.Signals.Formats.Edf;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Chooses a file's reader by its extension.</summary>
internal static class RecordingFormats
{
    private static readonly Dictionary<string, Func<string, ReadOptions, RecordingContent>> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".edf"] = EdfReader.Read,
        [".rec"] = EdfReader.Read,
        [".bdf"] = EdfReader.Read,
    };

    public static string Extensions => string.Join(", ", Readers.Keys);

    public static bool CanRead(string path) => Readers.ContainsKey(Path.GetExtension(path));

    public static RecordingContent Read(string path, ReadOptions options)
    {
        if (!File.Exists(path)) throw new EegDataException($"{path} does not exist or is not a file. Check the path.");
        return Readers.TryGetValue(Path.GetExtension(path), out var read)
            ? read(path, options)
            : throw new EegDataException($"{path} is not in a format that can be read ({Extensions}). Export it as EDF.");
    }
}
