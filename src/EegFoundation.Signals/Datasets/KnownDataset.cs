using System.Globalization;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>A public data set whose files tell their subject, session and labels. It works on any subset of the files.</summary>
public sealed class KnownDataset
{
    private readonly Regex _fileName;
    private readonly string[] _tellingLabels;

    private KnownDataset(string name, string example, string fileName, string[] tellingLabels) =>
        (Name, ExampleFileName, _fileName, _tellingLabels) = (name, example, new(fileName, RegexOptions.IgnoreCase), tellingLabels);

    /// <summary>PhysioNet's EEG During Mental Arithmetic Tasks (Zyma et al. 2019), without its ear-to-ear channel. Task: <c>workload</c>.</summary>
    public static KnownDataset Eegmat { get; } =
        new("eegmat", "Subject00_1.edf", @"^(?<subject>Subject\d+)_(?<session>[12])\.edf$", ["EEG Fp1", "EEG A2-A1"])
        {
            NotScalp = ["EEG A2-A1"],
        };

    /// <summary>PhysioNet's EEG Motor Movement/Imagery Dataset (Schalk et al. 2004). Task: <c>motor</c>.</summary>
    public static KnownDataset Eegmmidb { get; } =
        new("eegmmidb", "S001R01.edf", @"^(?<subject>S\d{3})R0*(?<session>\d+)\.edf$", ["Fc5.", "Iz.."]);

    /// <summary>Every data set with a reader.</summary>
    public static IReadOnlyList<KnownDataset> All { get; } = [Eegmat, Eegmmidb];

    /// <summary>Its name on the command line and in shards.</summary>
    public string Name { get; }

    private string[] NotScalp { get; init; } = [];

    private string ExampleFileName { get; }

    /// <summary>The data set of that name.</summary>
    public static KnownDataset Named(string name) =>
        All.FirstOrDefault(dataset => dataset.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new ArgumentException($"There is no data set \"{name}\". Use one of: {string.Join(", ", All.Select(d => d.Name))}.");

    /// <summary>The data set whose file names and channel labels a recording has, or null.</summary>
    public static KnownDataset? Recognise(Recording recording) => All.FirstOrDefault(dataset =>
        dataset._fileName.IsMatch(Path.GetFileName(recording.Source))
        && dataset._tellingLabels.All(label => recording.Signals.Any(signal => signal.Label == label)));

    internal static int NumberIn(string subjectOrSession) =>
        int.Parse(subjectOrSession.Where(char.IsAsciiDigit).ToArray(), CultureInfo.InvariantCulture);

    /// <summary>Drops the channels that the data set's tasks do not use, unless the user has listed what to keep.</summary>
    internal ChannelSelection Narrow(ChannelSelection selection) =>
        selection.Only is null ? selection with { Except = [.. selection.Except, .. NotScalp] } : selection;

    internal PreparedRecording Prepare(Recording recording, Recipe recipe, ChannelSelection selection)
    {
        var prepared = recipe.Apply(Attribute(recording), Narrow(selection));
        return prepared.With(prepared.Description with { Dataset = Name });
    }

    internal Recording Attribute(Recording recording) => _fileName.Match(Path.GetFileName(recording.Source)) is { Success: true } name
        ? recording.WithSubject(name.Groups["subject"].Value, name.Groups["session"].Value)
        : throw new EegDataException(
            $"{recording.Source} is not named like a file of {Name} ({ExampleFileName}). Restore its name, or prepare it without naming a data set.");
}
