using System.Text;

namespace EegFoundation.Signals;

/// <summary>The one place that turns a user's text file into characters.</summary>
internal static class TextFile
{
    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>Reads UTF-8, or UTF-16 or UTF-32 with a byte-order mark. A code page cannot be told, so it is refused.</summary>
    public static string Read(string path)
    {
        if (!File.Exists(path)) throw new EegDataException($"{path} does not exist or is not a file. Check the path.");
        string remedy = $"{path} is not UTF-8 text. Save it as UTF-8 (in a spreadsheet: \"CSV UTF-8\").";
        try
        {
            using var reader = new StreamReader(path, StrictUtf8, detectEncodingFromByteOrderMarks: true);
            string text = reader.ReadToEnd().TrimEnd('\x1A');
            return text.AsSpan().ContainsAny('\0', '\uFFFD') ? throw new EegDataException(remedy) : text;
        }
        catch (DecoderFallbackException error)
        {
            throw new EegDataException(remedy, error);
        }
    }
}
