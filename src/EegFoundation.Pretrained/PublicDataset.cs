using System.Globalization;
using System.Text.RegularExpressions;
using EegFoundation.Signals;
using EegFoundation.Signals.Formats;

namespace EegFoundation.Pretrained;

/// <summary>A public data set that foundation-small is pretrained on.</summary>
/// <param name="Name">Of its folder.</param>
/// <param name="Number">Finds the number of the person, or of the run, in a file's path.</param>
/// <param name="IsHeldOut">Whether that number belongs to the first fold of the set's task, which no pretraining may see.</param>
internal sealed record PublicDataset(string Name, string Number, Func<int, bool> IsHeldOut)
{
    public static IReadOnlyList<PublicDataset> All { get; } =
    [
        new("eegmat", @"Subject(\d{1,4})_\d\.edf$", person => person % 4 == 0),
        new("eegmmidb", @"S\d{3}R(\d\d)\.edf$", run => run is 3 or 4),
        new("ssvep-exo", @"subject(\d\d)/[^/]+_raw\.fif$", person => person is 1 or 5),
        new(
            "adhd",
            @"sub-ad(\d{3})_[^/]+$",
            Among(1, 5, 9, 14, 18, 24, 32, 36, 43, 50, 55, 60, 66, 71, 77, 82, 88, 92, 97, 102, 107, 111, 118)
        ),
        new(
            "epilepsy-gb",
            @"sub-gb(\d{3})_[^/]+$",
            Among(1, 5, 10, 16, 22, 27, 32, 38, 43, 48, 53, 59, 64, 70, 75, 80, 85, 90, 96)
        ),
        new("muse-cueing", @"sub-mu(\d{3})_[^/]+$", _ => false),
    ];

    /// <summary>The recordings that may be pretrained on.</summary>
    /// <exception cref="EegDataException">The set is absent, or a file's name does not tell whether it is held out.</exception>
    public string[] FilesIn(string dataFolder)
    {
        string folder = Path.Combine(dataFolder, Name);
        string[] files = Directory.Exists(folder)
            ? [.. RecordingFolder.Find(folder).Where(file => !IsHeldOut(NumberOf(file)))]
            : [];
        return files.Length > 0
            ? files
            : throw new EegDataException(
                $"{folder} has no recordings to pretrain on. Put the data set there, or leave it out (--without {Name})."
            );
    }

    /// <summary>The name that the checkpoint gives one of its people, which no user's own subject has.</summary>
    public string Qualify(string subject) =>
        subject.StartsWith(Name + '/', StringComparison.Ordinal) ? subject : $"{Name}/{subject}";

    private static Func<int, bool> Among(params int[] numbers) => numbers.Contains;

    private int NumberOf(string file) =>
        Regex.Match(file.Replace('\\', '/'), Number) is { Success: true } match
            ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : throw new EegDataException(
                $"{file} is not named like a file of {Name}, so it may be held out. Restore its name, or move it elsewhere."
            );
}
