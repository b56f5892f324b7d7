using System.Text;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Arrays;

/// <summary>The file with a label for each trial of an array, or a trigger's code for each sample.</summary>
internal static partial class NpyLabels
{
    private static readonly string[] Extensions = [".npy", ".csv", ".tsv", ".txt"];

    /// <summary>Whether an array in a folder is a vector that is named like labels, and so no recording.</summary>
    public static bool AreIn(string path, ReadOptions options) =>
        (LabelWord().IsMatch(InputFile.Stem(path)) || Path.GetFileName(path) == Path.GetFileName(options.TrialLabels))
        && IsVector(NpyHeader.Read(path));

    public static RecordingContent Apply(RecordingContent content, string path, string? named)
    {
        if (named is not null)
        {
            return With(
                content,
                (Path.GetFileName(named) == named ? Companions.Beside(path, named) : null) ?? Path.GetFullPath(named)
            );
        }

        if (UsualPaths(path).FirstOrDefault(InputFile.Exists) is not { } file)
        {
            return content.Epochs is null
                ? content
                : content.Warn($"Its trials have no labels. Give a file of them (--trial-labels).");
        }

        try
        {
            return With(content, file);
        }
        catch (EegDataException error)
        {
            // Nobody said that this file holds its labels.
            return content.Warn($"It has no labels: {error.Message}");
        }
    }

    private static RecordingContent With(RecordingContent content, string file)
    {
        string[] labels = InputFile.Extension(file) == ".npy" ? FromArray(file) : FromText(file);
        bool hasHeader =
            InputFile.Extension(file) != ".npy"
            && labels.Length - 1 == (content.Epochs?.Count ?? content.Signals[0].SampleCount)
            && Numbers.Parse(labels[0]) is null
            && labels.Count(label => label == labels[0]) == 1;
        return Trials.Label(content, hasHeader ? labels[1..] : labels, file).From(file);
    }

    private static IEnumerable<string> UsualPaths(string path)
    {
        string stem = InputFile.Stem(path);
        string For(string word) => DataWord().Replace(stem, word, 1);
        return from name in new[] { $"{stem}_labels", $"{stem}_y", For("y"), For("Y"), For("labels") }
               where name != stem
               from extension in Extensions
               select Path.Join(Path.GetDirectoryName(Path.GetFullPath(path)), name + extension);
    }

    private static bool IsVector(NpyHeader header) => header.Shape.Count(size => size > 1) <= 1;

    /// <summary>One label on each line.</summary>
    private static string[] FromText(string file) =>
        [
            .. from line in TextFile.Lines(file)
            let label = line.Trim().Trim('"')
            where label.Length > 0
            select Numbers.Parse(label) is { } number && !label.Contains(',') ? Numbers.Write(number)
            : label.AsSpan().ContainsAny(",;\t") && !line.Trim().StartsWith('"')
                ? throw new EegDataException($"{file} has the line \"{label}\", with several cells. Give one label on each line.")
            : label,
        ];

    private static string[] FromArray(string file)
    {
        var header = NpyHeader.Read(file);
        if (!IsVector(header))
        {
            throw new EegDataException(
                $"{file} has the shape ({string.Join(", ", header.Shape)}). Give one label for each trial, along one axis."
            );
        }

        using var window = new FileWindow(file);
        var items = window.Read(header.Start, window.Length).ToArray().Chunk(header.ItemBytes);
        return header.Coding is { } coding
            ? [.. items.Select(item => Numbers.Write(coding.Stored(item)))]
            :
            [
                .. items.Select(item =>
                    (
                        header.Type[1] == 'U'
                            ? new UTF32Encoding(header.Type[0] == '>', false).GetString(item)
                            : TextFile.Decode(item)
                    ).TrimEnd('\0')
                ),
            ];
    }

    [GeneratedRegex("(?<=^|[-_. ])(y|labels?)(?=$|[-_. ])", RegexOptions.IgnoreCase)]
    private static partial Regex LabelWord();

    [GeneratedRegex("(?<=^|[-_. ])(x|data|eeg|epochs|trials)(?=$|[-_. ])", RegexOptions.IgnoreCase | RegexOptions.RightToLeft)]
    private static partial Regex DataWord();
}
