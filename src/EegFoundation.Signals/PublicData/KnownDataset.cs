using System.Globalization;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>A public data set whose files tell their subject, session and labels. It works on any subset of the files.</summary>
public sealed class KnownDataset
{
    private const string PhysioNet = " PhysioNet: Goldberger et al. (2000), Circulation 101(23).";
    private const string Competition =
        "Tangermann et al. (2012), Review of the BCI Competition IV, Frontiers in Neuroscience 6:55.";

    private readonly string _example;
    private readonly Regex _pathEnd;
    private readonly string[] _tellingLabels;

    private KnownDataset(string name, string example, string pathEnd, params string[] tellingLabels) =>
        (Name, _example, _pathEnd, _tellingLabels) = (
            name,
            example,
            new($"(?:^|/){pathEnd}$", RegexOptions.IgnoreCase),
            tellingLabels
        );

    /// <summary>EEG During Mental Arithmetic Tasks, without its ear-to-ear channel. Task: <c>workload</c>.</summary>
    public static KnownDataset Eegmat { get; } =
        new("eegmat", "Subject00_1.edf", @"(?<subject>Subject\d{1,4})_(?<session>[12])\.edf", "EEG Fp1", "EEG A2-A1")
        {
            Citation = "Zyma, Tukaev, Seleznov, Kiyono, Popov, Chernykh, Shpenkov (2019), Data 4(1):14. ODC-By 1.0." + PhysioNet,
            PhysioNetPath = "eegmat/1.0.0/",
            NotScalp = ["EEG A2-A1"],
            HasItsSignal = recording => recording.Signals.Count == 21,
        };

    /// <summary>EEG Motor Movement/Imagery Dataset. Task: <c>motor</c>.</summary>
    public static KnownDataset Eegmmidb { get; } =
        new("eegmmidb", "S001R01.edf", @"(?<subject>S\d{3})R0*(?<session>\d{1,2})\.edf", "Fc5.", "Iz..")
        {
            Citation = "Schalk, McFarland, Hinterberger, Birbaumer, Wolpaw (2004), IEEE TBME 51(6). ODC-By 1.0." + PhysioNet,
            PhysioNetPath = "eegmmidb/1.0.0/",
        };

    /// <summary>SSVEP for an exoskeleton. Its scale is arbitrary, so each recording is normalised. Task: <c>ssvep</c>.</summary>
    public static KnownDataset SsvepExo { get; } =
        new(
            "ssvep-exo",
            "subject01/record-[2012.07.06-19.02.16]_raw.fif",
            @"(?<subject>subject\d+)/(?<session>record-[^/]*)_raw\.fif",
            "Oz",
            "PO7"
        )
        {
            Citation = "Kalunga, Chevallier, Barthélemy (2016), Neurocomputing. CC0.",
            Prefix = "ssvep-exo/",
            MendSignal = DatasetQuirks.Normalise,
            HasItsSignal = DatasetQuirks.HasSsvepExoScale,
        };

    /// <summary>A visual P300 recorded with a Muse headband. Task: <c>p300</c>.</summary>
    public static KnownDataset MuseP300 { get; } =
        new(
            "muse-p300",
            "subject1/session1/data_2017-02-04-15_45_13.csv",
            @"(?<subject>subject\d+)/(?<session>session\d{1,4})/data_[^/]*\.csv",
            "TP9",
            "AF7"
        )
        {
            Citation = "Alexandre Barachant and the NeuroTechX contributors, eeg-notebooks. BSD-3-Clause.",
            Prefix = "muse-p300/",
        };

    /// <summary>Sleep-EDF Expanded, with the hypnogram beside each night. Task: <c>sleep</c>.</summary>
    public static KnownDataset SleepEdf { get; } =
        new("sleep-edf", "SC4001E0-PSG.edf", @"(?<subject>S[CT][47]\d\d)(?<session>\d)\w\w-PSG\.edf", "EEG Fpz-Cz")
        {
            Citation = "Kemp, Zwinderman, Tuk, Kamphuisen, Oberyé (2000), IEEE TBME 47(9)." + PhysioNet,
            Adapt = DatasetQuirks.AddHypnogram,
        };

    /// <summary>CHB-MIT Scalp EEG, with each case's summary file beside its recordings. Task: <c>seizure</c>.</summary>
    public static KnownDataset ChbMit { get; } =
        new("chb-mit", "chb01_03.edf", @"(?<subject>chb\d\d)(?<session>[a-z]?_\d+\+?)\.edf")
        {
            Citation = "Shoeb (2009), PhD thesis, MIT." + PhysioNet,
            Adapt = DatasetQuirks.AddSeizures,
        };

    /// <summary>TUH Abnormal EEG Corpus, in its own folders. Task: <c>abnormal</c>.</summary>
    public static KnownDataset Tuab { get; } =
        new(
            "tuab",
            "train/normal/01_tcp_ar/aaaaaaav_s004_t000.edf",
            @"(?<session>(?:train|eval)/(?:ab)?normal)/(?:[^/]+/)*(?<subject>[^/_]+)_s\d+_t\d+\.edf"
        )
        {
            Citation = "Obeid, Picone (2016), Frontiers in Neuroscience 10:196.",
        };

    /// <summary>BCI Competition IV 2a, with the true labels beside any evaluation session. Task: <c>imagery-2a</c>.</summary>
    public static KnownDataset BciIv2a { get; } =
        new("bci-iv-2a", "A01T.gdf", @"(?<subject>A0\d)(?<session>[TE])\.gdf", "EEG-Fz")
        {
            Citation = Competition,
            MendSignal = DatasetQuirks.Name2aChannels,
            HasItsSignal = recording => recording.Signals.Count == 25,
            Adapt = DatasetQuirks.AddTrueLabels,
        };

    /// <summary>BCI Competition IV 2b, likewise. Its three channels are bipolar. Task: <c>imagery-2b</c>.</summary>
    public static KnownDataset BciIv2b { get; } =
        new("bci-iv-2b", "B0101T.gdf", @"(?<subject>B0\d)(?<session>0\d[TE])\.gdf", "EEG:C3")
        {
            Citation = Competition,
            MendSignal = DatasetQuirks.Mark2bAsBipolar,
            HasItsSignal = recording => recording.Signals.Count == 6,
            Adapt = DatasetQuirks.AddTrueLabels,
        };

    /// <summary>Every data set with a reader.</summary>
    public static IReadOnlyList<KnownDataset> All { get; } =
    [Eegmat, Eegmmidb, SsvepExo, MuseP300, SleepEdf, ChbMit, Tuab, BciIv2a, BciIv2b];

    /// <summary>Its name on the command line and in shards.</summary>
    public string Name { get; }

    /// <summary>Who recorded and labelled it.</summary>
    public string Citation { get; private init; } = "";

    /// <summary>Whether <see cref="DatasetDownloader"/> can fetch it.</summary>
    public bool CanDownload => PhysioNetPath is not null;

    internal string? PhysioNetPath { get; private init; }

    private string[] NotScalp { get; init; } = [];

    /// <summary>Keeps subjects apart whose names, like "subject1", any data set could have.</summary>
    private string Prefix { get; init; } = "";

    /// <summary>Adds the events that it keeps in other files.</summary>
    private Func<Recording, Recording> Adapt { get; init; } = recording => recording;

    /// <summary>Corrects what its files state wrongly of their channels or scale.</summary>
    internal Func<Recording, Recording> MendSignal { get; private init; } = recording => recording;

    /// <summary>Where its signal is treated specially: whether a recording with its telling labels is one of its own, under any name.</summary>
    private Func<Recording, bool> HasItsSignal { get; init; } = _ => false;

    /// <summary>The data set of that name.</summary>
    public static KnownDataset Named(string name) =>
        All.FirstOrDefault(dataset => dataset.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new ArgumentException(
            $"There is no data set \"{name}\". Use one of: {string.Join(", ", All.Select(d => d.Name))}."
        );

    /// <summary>The data set whose file names and channel labels a recording has, or null.</summary>
    public static KnownDataset? Recognise(Recording recording) =>
        All.FirstOrDefault(dataset => dataset.Match(recording).Success && dataset.HasItsLabels(recording));

    /// <summary>Applies a recipe as preparing a corpus does: a recognised data set's scale, events and channels are heeded.</summary>
    /// <exception cref="EegDataException">No usable EEG channel is left.</exception>
    public static PreparedRecording RecogniseAndPrepare(Recording recording, Recipe recipe, ChannelSelection? channels = null) =>
        Recognise(recording)?.Prepare(recording, recipe, channels ?? new()) ?? recipe.Apply(recording, channels);

    /// <summary>One of its recordings with all that the data set knows of it: subject, session, channel names, scale and the events of its task.</summary>
    /// <exception cref="EegDataException">The file is not named like one of this data set, or a file of its labels is damaged.</exception>
    public Recording Describe(Recording recording) => MendSignal(Attribute(recording));

    internal static KnownDataset? RecogniseSignal(Recording recording) =>
        All.FirstOrDefault(dataset => dataset.HasItsLabels(recording) && dataset.HasItsSignal(recording));

    /// <summary>Adds what the file's name tells: subject, session and the events of its task.</summary>
    internal Recording Attribute(Recording recording) =>
        Match(recording) is { Success: true } name
            ? Adapt(recording.WithSubject(Prefix + name.Groups["subject"].Value, name.Groups["session"].Value))
            : throw new EegDataException(
                $"{recording.Source} is not named like a file of {Name} ({_example}). Restore its name and folders, or prepare it without naming a data set."
            );

    internal static int NumberIn(string subjectOrSession) =>
        int.Parse(subjectOrSession.Where(char.IsAsciiDigit).ToArray(), CultureInfo.InvariantCulture);

    /// <summary>The number of the subject that a file of the data set, or its companion, belongs to.</summary>
    internal int? SubjectNumberOf(string path) =>
        _pathEnd.Match(path.EndsWith(".event", StringComparison.Ordinal) ? path[..^".event".Length] : path)
            is { Success: true } name
            ? NumberIn(name.Groups["subject"].Value)
            : null;

    /// <summary>Drops the channels that the data set's tasks do not use, unless the user has listed what to keep.</summary>
    internal ChannelSelection Narrow(ChannelSelection selection) =>
        selection.Only is null ? selection with { Except = [.. selection.Except, .. NotScalp] } : selection;

    internal PreparedRecording Prepare(Recording recording, Recipe recipe, ChannelSelection selection)
    {
        var prepared = recipe.Apply(Describe(recording), Narrow(selection));
        return prepared.With(prepared.Description with { Dataset = Name });
    }

    private bool HasItsLabels(Recording recording) =>
        _tellingLabels.All(label => recording.Signals.Any(signal => signal.Label == label));

    private Match Match(Recording recording) =>
        _pathEnd.Match(
            InputFile
                .Unpacked(InputFile.Exists(recording.Source) ? Path.GetFullPath(recording.Source) : recording.Source)
                .Replace('\\', '/')
        );
}
