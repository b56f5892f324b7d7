using System.Text.Encodings.Web;
using System.Text.Json;

namespace EegFoundation.Cli.Output;

/// <summary>Results go to standard output; progress, warnings and errors to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isInteractive = false)
{
    private static readonly JsonSerializerOptions JsonStyle = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.Create(System.Text.Unicode.UnicodeRanges.BasicLatin),
        WriteIndented = true,
    };

    private int _statusLength;

    public TextWriter Out => output;

    public TextWriter Error => error;

    public bool IsInteractive => isInteractive;

    /// <summary>How often a status is worth showing.</summary>
    public TimeSpan StatusInterval => TimeSpan.FromSeconds(isInteractive ? 0.5 : 10);

    /// <summary>JSON has no NaN, so an undefined number becomes null.</summary>
    public static double? Defined(double value) => double.IsFinite(value) ? value : null;

    public void Result(string line) => WriteLine(output, line);

    public void Json(object value) => output.WriteLine(JsonSerializer.Serialize(value, JsonStyle));

    public void Table(string[] header, IEnumerable<string[]> rows)
    {
        string[][] all = [header, .. rows];
        int[] widths = [.. header.Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all)
            Result(string.Join("  ", row.Select((cell, i) => cell.ReplaceLineEndings(" ").PadRight(widths[i]))).TrimEnd());
    }

    public void Note(string line) => WriteLine(error, line);

    public void Warn(IEnumerable<string> warnings, string? source = null)
    {
        foreach (string warning in warnings)
            Note(source is null ? $"warning: {warning}" : $"warning: {source}: {warning}");
    }

    public void Fail(string message) => Note($"error: {message}");

    /// <summary>A line that the next one replaces, where a person is watching.</summary>
    public void Status(string line)
    {
        // Spaces, because Windows' older console prints an escape sequence instead of obeying it.
        if (isInteractive)
            error.Write($"\r{line.PadRight(_statusLength)}");
        else
            Note(line);
        _statusLength = isInteractive ? line.Length : 0;
    }

    /// <summary>Labels and file names come from users' files, and must not steer the terminal.</summary>
    private void WriteLine(TextWriter writer, string line)
    {
        if (_statusLength > 0)
            error.WriteLine();
        _statusLength = 0;
        writer.WriteLine(string.Concat(line.Select(c => char.IsControl(c) && c != '\n' ? '?' : c)));
    }
}
