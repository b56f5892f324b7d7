using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace EegFoundation.Signals;

/// <summary>The one place that turns a user's text file into characters.</summary>
internal static class TextFile
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>Opens UTF-8, UTF-16 or UTF-32. What is none of these is taken as Latin-1, in Windows' form of it.</summary>
    public static StreamReader Open(string path)
    {
        var encoding = Detect(path);
        return new(InputFile.Open(path), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 14);
    }

    /// <summary>Reads a header, a table or another small file.</summary>
    public static string Read(string path)
    {
        using var reader = Open(path);
        if (reader.BaseStream.Length > Limits.SideFileBytes)
        {
            throw new EegDataException(
                $"{path} has {reader.BaseStream.Length} bytes, over the limit of {Limits.SideFileBytes} for its kind. Check the path."
            );
        }

        string text = reader.ReadToEnd().TrimEnd('\x1A', '\0');
        return text.Contains('\0')
            ? throw new EegDataException($"{path} is not a text file. Check the path, or save it as UTF-8.")
            : text;
    }

    /// <summary>A code page cannot be told from the bytes, so the user hears when one was assumed.</summary>
    public static string[] EncodingWarnings(string path) =>
        Detect(path) == Western
            ? [$"{Path.GetFileName(path)} is not UTF-8 and was read as Latin-1. If its letters look wrong, save it as UTF-8."]
            : [];

    public static string[] Lines(string path) => SplitLines(Read(path));

    public static string[] SplitLines(string text) => text.Replace("\r\n", "\n").Split('\r', '\n');

    /// <summary>For text inside binary files, which should be ASCII or UTF-8 and often is Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    /// <summary>A field of fixed width that ends at its first zero byte.</summary>
    public static string DecodeField(ReadOnlySpan<byte> bytes) =>
        Decode(bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes).Trim();

    private static Encoding Detect(string path)
    {
        using var file = InputFile.Open(path);
        byte[] block = new byte[1 << 16];
        char[] decoded = new char[block.Length];
        for (
            int carried = 0, read;
            (read = file.ReadAtLeast(block.AsSpan(carried), block.Length - carried, throwOnEndOfStream: false)) > 0;

        )
        {
            // Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character.
            ReadOnlySpan<byte> start = file.Position == read ? block.AsSpan(0, read) : [];
            if (start is [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..])
                return Encoding.Unicode;
            if (start is [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..])
                return Encoding.BigEndianUnicode;

            var bytes = block.AsSpan(0, carried + read);
            var status = Utf8.ToUtf16(
                bytes,
                decoded,
                out int used,
                out _,
                replaceInvalidSequences: false,
                isFinalBlock: file.Position == file.Length
            );
            if (status == OperationStatus.InvalidData)
                return Western;
            bytes[used..].CopyTo(block);
            carried = bytes.Length - used;
        }

        return Encoding.UTF8;
    }
}
