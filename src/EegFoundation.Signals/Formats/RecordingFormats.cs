using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats.Arrays;
using EegFoundation.Signals.Formats.Bids;
using EegFoundation.Signals.Formats.BrainVision;
using EegFoundation.Signals.Formats.Edf;
using EegFoundation.Signals.Formats.Egi;
using EegFoundation.Signals.Formats.Fif;
using EegFoundation.Signals.Formats.Gdf;
using EegFoundation.Signals.Formats.Matlab;
using EegFoundation.Signals.Formats.Tables;
using EegFoundation.Signals.Formats.Xdf;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Chooses a file's reader by its extension.</summary>
internal static partial class RecordingFormats
{
    public const string Mff = ".mff";

    private static readonly Dictionary<string, Func<string, ReadOptions, RecordingContent>> Readers = new()
    {
        [".edf"] = (path, _) => EdfReader.Read(path),
        [".rec"] = (path, _) => EdfReader.Read(path),
        [".bdf"] = (path, _) => EdfReader.Read(path),
        [".gdf"] = (path, _) => GdfReader.Read(path),
        [".vhdr"] = (path, _) => BrainVisionReader.Read(path),
        [".set"] = (path, _) => EeglabReader.Read(path),
        [".fif"] = (path, _) => FifReader.Read(path),
        [".xdf"] = XdfReader.Read,
        [".cnt"] = (path, _) => CntReader.Read(path),
        [".raw"] = (path, _) => EgiRawReader.Read(path),
        [Mff] = (path, _) => MffReader.Read(path),
        [".lay"] = (path, _) => PersystReader.Read(path),
        [".mat"] = MatReader.Read,
        [".csv"] = TableReader.Read,
        [".tsv"] = TableReader.Read,
        [".txt"] = TableReader.Read,
        [".npy"] = NpyReader.Read,
    };

    // From the extension of a part of a recording to those of the headers that may name it.
    private static readonly Dictionary<string, string[]> Headers = new()
    {
        [".eeg"] = [".vhdr"],
        [".vmrk"] = [".vhdr"],
        [".fdt"] = [".set"],
        [".dat"] = [".vhdr", ".set", ".lay"],
    };

    // Nihon Kohden, Micromed, Nicolet, Curry, Nexstim, Neuroelectrics, Neuroscan's epochs, MEF, NWB, and containers of any data.
    private static readonly string[] Unread =
        ".trc .e .cdt .nxe .nedf .easy .avg .mef .nwb .ebs .npz .h5 .tar .tgz .7z .rar .bz2 .xz .zst".Split(' ');

    public static string Extensions => string.Join(", ", Readers.Keys);

    public static bool IsTable(string path) => InputFile.Extension(path) is ".csv" or ".tsv" or ".txt";

    /// <summary>Whether the extension alone makes a file likely to be a recording.</summary>
    public static bool IsEegFormat(string path) =>
        InputFile.Extension(path) is var extension
        && !IsTable(path)
        && extension is not (".npy" or ".mat" or ".raw")
        && Readers.ContainsKey(extension);

    /// <summary>Whether a file that was met in a folder is a recording, and not a list, a later part or an array of something else.</summary>
    public static FileRole RoleOf(string path, ReadOptions options)
    {
        string extension = InputFile.Extension(path);
        try
        {
            return extension switch
            {
                ".csv" or ".tsv" or ".txt" => TableReader.RoleOf(path, options),
                ".npy" when NpyLabels.AreIn(path, options) => FileRole.Other,
                ".npy" when options.SamplingRateHz is null => FileRole.PassedOver(
                    "an array, which needs --rate and --channel-names"
                ),
                ".mat" => MatReader.RoleOf(path, options),
                ".raw" when !EgiRawReader.Recognises(path) => FileRole.PassedOver("not EGI's .raw"),
                ".fif" when FifOther().Match(InputFile.Stem(path)) is { Success: true } other => other.Groups[1].Value == "ave"
                    ? FileRole.PassedOver("an average, not a recording")
                    : FileRole.Other,
                ".fif" when FifReader.IsLaterPart(path) => FileRole.Other,
                _ when Readers.ContainsKey(extension) => FileRole.Recording,
                ".eeg" or ".fdt" or ".dat" => HeaderOf(path) is null
                    ? FileRole.PassedOver("without its header, or in a format that is not read")
                    : FileRole.Other,
                _ => Unread.Contains(extension) ? FileRole.PassedOver("in a format that is not read") : FileRole.Other,
            };
        }
        catch (Exception error) when (error is EegDataException or IOException or UnauthorizedAccessException)
        {
            // Reading it as a recording will name the damage. A table that cannot be laid out is none.
            return IsEegFormat(path) ? FileRole.Recording
                : error.Message.Contains(InputFile.NotFetchedWords) ? FileRole.PassedOver("its content has not been fetched")
                : IsTable(path) && error is EegDataException && InputFile.Unpacked(path) == path ? FileRole.Other
                : FileRole.PassedOver("it cannot be read; eegfm inspect tells why");
        }
    }

    public static RecordingContent Read(string path, ReadOptions options)
    {
        Check.That(
            options.SamplingRateHz is null or > 0 and <= Limits.SamplingRateHz,
            "above 0 and at most 1,000,000",
            options.SamplingRateHz,
            nameof(options.SamplingRateHz)
        );
        string file = Locate(Path.TrimEndingDirectorySeparator(path), options),
            extension = InputFile.Extension(file);
        var content = Readers[extension](file, options);
        if (file != Path.TrimEndingDirectorySeparator(path))
            content = content.From(file);
        if (content.Signals.Count > 0)
            content = FileMarks.Apply(UserCorrections.Retime(content, options.SamplingRateHz), options);
        if (content.Signals.Count > 0 && BidsPath.Of(file) is { } bids)
            content = BidsSidecars.Apply(content, bids, options.MarkerColumn);
        if (content.AnnotationsIncludeTriggers)
            content = FileMarks.Apply(content, options);

        (object? Given, bool Applies, string Warning)[] uses =
        [
            (options.Stream, extension == ".xdf", "A stream was named, but only XDF files have streams."),
            (
                options.MarkerColumn,
                IsTable(file) || extension == ".mat" || content.AnnotationsIncludeTriggers,
                "A marker column was named, but this file is not a table and has no BIDS events."
            ),
            (options.Variables, extension == ".mat", "Variables were named, but only .mat files have them."),
            (options.TrialLabels, extension == ".npy", "A file of labels was named, but only NumPy arrays take one."),
        ];
        string[] warnings =
        [
            .. content.Warnings,
            .. uses.Where(use => use.Given is not null && !use.Applies).Select(use => use.Warning),
            .. content.Companions.Prepend(file).Distinct().Where(IsTable).SelectMany(TextFile.EncodingWarnings),
        ];
        return UserCorrections.Apply(content with { Warnings = warnings }, options, path);
    }

    /// <summary>
    /// The file that a reader takes: the one named, the only recording in a .zip, or the header of a Persyst .dat.
    /// </summary>
    private static string Locate(string path, ReadOptions options)
    {
        string extension = InputFile.Extension(path);
        if (extension == Mff ? !InputFile.FilesIn(Path.GetFullPath(path)).Any() && !File.Exists(path) : !InputFile.Exists(path))
            throw InputFile.Absent(path);
        if (InputFile.IsDangling(path))
            throw InputFile.Absent(path);
        if (Readers.ContainsKey(extension))
            return path;
        if (Archives.IsZip(path))
        {
            var found = RecordingFolder.Find(path, options);
            string[] members =
                found.Count > 0
                    ? [.. found]
                    : [.. Archives.FilesUnder(path).Where(file => Readers.ContainsKey(InputFile.Extension(file)))];
            return members is [var only]
                ? only
                : throw new EegDataException(
                    members.Length == 0
                        ? $"{path} holds no recording ({Extensions}). Check the path."
                        : $"{path} holds {members.Length} recordings. "
                            + $"Prepare it like a folder, or open one of {Wording.Some(members, 3)}."
                );
        }

        return HeaderOf(path) switch
        {
            { } header when InputFile.Extension(header) == ".lay" => header,
            { } header => throw new EegDataException(
                $"{path} is part of a recording. Open the {InputFile.Extension(header)} beside it, {Path.GetFileName(header)}."
            ),
            null => throw new EegDataException(
                Headers.ContainsKey(extension)
                    ? $"{path} has no header file of its name beside it, or is in a format that is not read, such as Nihon "
                        + "Kohden's or BCI2000's. Export it as EDF."
                    : $"{path} is not in a format that can be read ({Extensions}). Export it as one of these."
            ),
        };
    }

    private static string? HeaderOf(string part) =>
        Headers.TryGetValue(InputFile.Extension(part), out string[]? extensions)
            ? Companions.Beside(part, [.. extensions.Select(extension => InputFile.Stem(part) + extension)])
            : null;

    // MNE's endings for what is not a recording.
    [GeneratedRegex("[-_](eve|ave|annot|cov|trans|fwd|inv|ica|proj|src|bem|sol|fiducials|head|dig)$", RegexOptions.IgnoreCase)]
    private static partial Regex FifOther();
}
