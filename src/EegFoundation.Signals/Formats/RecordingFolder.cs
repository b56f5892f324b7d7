using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>A file that looks like a recording, but was not taken for one.</summary>
/// <param name="Path">Its full path.</param>
/// <param name="Reason">Why, in words for a user.</param>
public sealed record PassedOverFile(string Path, string Reason);

/// <summary>Finds the recordings in a folder or a .zip.</summary>
public static class RecordingFolder
{
    /// <summary>
    /// The full paths of the recordings at any depth, in a fixed order. In a BIDS data set these are the subjects' <c>_eeg</c> files.
    /// Hidden files, companions and tables that are no recordings are passed over, and so are arrays unless a rate is given.
    /// </summary>
    /// <exception cref="EegDataException">The folder does not exist.</exception>
    public static IReadOnlyList<string> Find(string folder, ReadOptions? options = null) => Survey(folder, options).Recordings;

    /// <summary>What <see cref="Find"/> gives, and the files that look like recordings but are not among those.</summary>
    /// <exception cref="EegDataException">The folder does not exist.</exception>
    public static (IReadOnlyList<string> Recordings, IReadOnlyList<PassedOverFile> PassedOver) Survey(
        string folder,
        ReadOptions? options = null
    ) => new FolderSurvey(options ?? new()).Of(folder);
}
