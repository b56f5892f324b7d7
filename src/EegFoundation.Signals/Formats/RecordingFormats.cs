using EegFoundation.Signals.Formats.Bids;
using EegFoundation.Signals.Formats.BrainVision;
using EegFoundation.Signals.Formats.Edf;
using EegFoundation.Signals.Formats.Eeglab;
using EegFoundation.Signals.Formats.Fif;
using EegFoundation.Signals.Formats.Gdf;
using EegFoundation.Signals.Formats.Tables;
using EegFoundation.Signals.Formats.Xdf;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Chooses a file's reader by its extension.</summary>
internal static class RecordingFormats
{
    private static readonly Dictionary<string, Func<string, ReadOptions, RecordingContent>> Readers = new(
        StringComparer.OrdinalIgnoreCase
    )
    {
        [".edf"] = (path, _) => EdfReader.Read(path),
        [".rec"] = (path, _) => EdfReader.Read(path),
        [".bdf"] = (path, _) => EdfReader.Read(path),
        [".gdf"] = (path, _) => GdfReader.Read(path),
        [".vhdr"] = (path, _) => BrainVisionReader.Read(path),
        [".set"] = (path, _) => EeglabReader.Read(path),
        [".fif"] = (path, _) => FifReader.Read(path),
        [".xdf"] = XdfReader.Read,
        [".csv"] = TableReader.Read,
        [".tsv"] = TableReader.Read,
        [".txt"] = TableReader.Read,
        [".npy"] = NpyReader.Read,
    };

    public static string Extensions => string.Join(", ", Readers.Keys);

    /// <summary>Whether a file that was met in a folder is a recording, and not a list, a later part or an array of something else.</summary>
    public static bool IsRecording(string path, ReadOptions options) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" or ".tsv" or ".txt" => TableReader.LooksLikeRecording(path, options),
            ".npy" => options.SamplingRateHz is not null,
            ".fif" => !IsFifCompanion(path),
            var extension => Readers.ContainsKey(extension),
        };

    public static RecordingContent Read(string path, ReadOptions options)
    {
        Check.That(
            options.SamplingRateHz is null or > 0 and <= Limits.SamplingRateHz,
            "above 0 and at most 1,000,000",
            options.SamplingRateHz,
            nameof(options.SamplingRateHz)
        );
        if (!File.Exists(path))
            throw new EegDataException($"{path} does not exist or is not a file. Check the path.");
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (!Readers.TryGetValue(extension, out var read))
        {
            throw new EegDataException(
                extension switch
                {
                    ".eeg" or ".vmrk" or ".dat" => $"{path} may be part of a BrainVision recording. Open the .vhdr beside it.",
                    ".fdt" => $"{path} holds the samples of an EEGLAB data set. Open the .set beside it.",
                    ".gz" or ".zip" => $"{path} is compressed. Unpack it first.",
                    _ => $"{path} is not in a format that can be read ({Extensions}). Export it as one of these.",
                }
            );
        }

        var content = read(path, options);
        if (options.Stream is not null && extension != ".xdf")
            content = content.Warn($"A stream was named, but only XDF files have streams.");
        if (content.Signals.Count > 0 && BidsPath.Of(path) is { } bids)
            content = BidsSidecars.Apply(content, bids, options.MarkerColumn);
        if (options.MarkerColumn is not null && read != Readers[".csv"] && !content.AnnotationsIncludeTriggers)
            content = content.Warn($"A marker column was named, but this file is not a table.");
        var tables = content
            .Companions.Prepend(path)
            .Where(file => Path.GetExtension(file).ToLowerInvariant() is ".csv" or ".tsv" or ".txt");
        return UserCorrections.Apply(
            content with
            {
                Warnings = [.. content.Warnings, .. tables.SelectMany(TextFile.EncodingWarnings)],
            },
            options,
            path
        );
    }

    private static bool IsFifCompanion(string path)
    {
        try
        {
            return Path.GetFileNameWithoutExtension(path).ToLowerInvariant() is [.., '-' or '_', 'e', 'v', 'e']
                || FifReader.IsLaterPart(path);
        }
        catch (Exception error) when (error is EegDataException or IOException or UnauthorizedAccessException)
        {
            // Reading it as a recording will name the damage.
            return false;
        }
    }
}
