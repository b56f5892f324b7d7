using System.IO.Enumeration;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Formats.Matlab;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Datasets;

/// <summary>What single data sets keep outside their recordings, or state wrongly in them.</summary>
internal static partial class DatasetQuirks
{
    private const double UsualMicrovolts = 15;

    // The cassette nights include most of a day awake; as is customary, half an hour on each side of sleep is scored.
    private const double WakeMarginSeconds = 1800;

    private static readonly string[] Channels2a =
        "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz EOG-left EOG-central EOG-right".Split(' ');

    /// <summary>One factor for all channels, which gives the median channel a usual size.</summary>
    public static Recording Normalise(Recording recording) =>
        SignalSummary.Of(recording).Select(summary => summary.StandardDeviation).Median() is > 0 and var deviation
            ? recording.With(recording.Content.Scale([.. recording.Signals.Select(_ => UsualMicrovolts / deviation)]))
            : recording;

    /// <summary>Its eight channels, at a size that no scalp has.</summary>
    public static bool HasSsvepExoScale(Recording recording) =>
        recording.Signals.Select(signal => signal.Label).SequenceEqual("Oz O1 O2 PO3 POz PO7 PO8 PO4".Split(' '))
        && InputFile.Extension(recording.Source) == ".fif"
        && SignalSummary.Of(recording).Select(summary => summary.StandardDeviation).Median() > 20 * UsualMicrovolts;

    /// <summary>Adds the stages as W, N1, N2, N3 (the old stages 3 and 4) and REM. The hypnogram's last letter names its scorer.</summary>
    public static Recording AddHypnogram(Recording recording)
    {
        string night = Path.GetFileName(recording.Source)[..7];
        string? path = InputFile
            .FilesIn(FolderOf(recording))
            .Where(file =>
                FileSystemName.MatchesSimpleExpression($"{night}?-Hypnogram.edf", Path.GetFileName(InputFile.Unpacked(file)))
            )
            .Order()
            .FirstOrDefault();
        if (path is null)
            return Unlabelled(recording, $"{night}?-Hypnogram.edf");

        var hypnogram = Recording.Open(path);
        double shift = (hypnogram.StartTime - recording.StartTime)?.TotalSeconds ?? 0;
        var stages = hypnogram
            .Annotations.Select(e => new EegEvent(
                e.OnsetSeconds + shift,
                e.DurationSeconds,
                e.Text switch
                {
                    "Sleep stage W" => "W",
                    "Sleep stage 1" => "N1",
                    "Sleep stage 2" => "N2",
                    "Sleep stage 3" or "Sleep stage 4" => "N3",
                    "Sleep stage R" => "REM",
                    _ => "",
                }
            ))
            .Where(e => e.Text.Length > 0)
            .ToArray();

        var asleep = stages.Where(e => e.Text != "W").DefaultIfEmpty(new(0, double.MaxValue, "")).ToArray();
        double from = Math.Max(0, asleep[0].OnsetSeconds - WakeMarginSeconds),
            to = Math.Min(Seconds(recording), End(asleep[^1]) + WakeMarginSeconds);
        return Labelled(recording, path, stages.Select(e => Span(Math.Max(from, e.OnsetSeconds), Math.Min(to, End(e)), e.Text)));
    }

    /// <summary>Adds "seizure" and, between them, "background". The summaries number their seizures unreliably, so only the order counts.</summary>
    public static Recording AddSeizures(Recording recording)
    {
        string name = $"{recording.Subject}-summary.txt";

        // Case 21 is the patient of case 1, recorded a year and a half later.
        if (recording.Subject!.Equals("chb21", StringComparison.OrdinalIgnoreCase))
            recording = recording.WithSubject("chb01", $"21{recording.Session}");
        if (Companions.Beside(recording.Source, name) is not { } path)
            return Unlabelled(recording, name);

        string entry =
            TextFile
                .Read(path)
                .Split("File Name:", StringSplitOptions.TrimEntries)
                .FirstOrDefault(part =>
                    part.StartsWith(Path.GetFileName(InputFile.Unpacked(recording.Source)), StringComparison.OrdinalIgnoreCase)
                )
            ?? "";
        double[] times = [.. SeizureTime().Matches(entry).Select(time => Numbers.Parse(time.Groups[1].Value) ?? 0)];
        double[] edges = [0, .. times.Select(time => Math.Min(time, Seconds(recording))), Seconds(recording)];
        if (
            times.Length != 2 * (Numbers.Parse(SeizureCount().Match(entry).Groups[1].Value) ?? 0)
            || !edges.SequenceEqual(edges.Order())
        )
        {
            throw Limits.Damaged(
                path,
                $"the entry of {Path.GetFileName(recording.Source)} has the times {string.Join(", ", times)}, which do not make its number of seizures"
            );
        }

        return Labelled(
            recording,
            path,
            edges.Skip(1).Select((end, i) => Span(edges[i], end, i % 2 == 0 ? "background" : "seizure"))
        );
    }

    /// <summary>The files label all but five channels with a number.</summary>
    public static Recording Name2aChannels(Recording recording) =>
        recording.With(UserCorrections.Relabel(recording.Content, Channels2a, recording.Source));

    /// <summary>Each channel is the difference of two electrodes around its site, whose places differ between subjects.</summary>
    public static Recording Mark2bAsBipolar(Recording recording) =>
        recording.With(recording.Content with { Signals = [.. recording.Signals.Select(s => s with { IsLocalPair = true })] });

    /// <summary>An evaluation session's cues are all 783, "unknown"; their classes were published afterwards as a MAT file of the same name.</summary>
    public static Recording AddTrueLabels(Recording recording)
    {
        EegEvent[] cues = [.. recording.Annotations.Where(e => e.Text == "783")];
        if (cues.Length == 0)
            return recording;
        string name = $"{InputFile.Stem(recording.Source)}.mat";
        if (
            (
                Companions.Beside(recording.Source, name)
                ?? new[] { Path.Combine(FolderOf(recording), "true_labels", name) }.FirstOrDefault(InputFile.Exists)
            )
            is not { } path
        )
        {
            return Unlabelled(recording, name);
        }

        float[] classes = MatValue.Read(path, file => file.Field("classlabel")?.Floats() ?? []);
        return classes.Length == cues.Length
            ? Labelled(recording, path, cues.Zip(classes, (cue, label) => cue with { Text = Numbers.Write(768 + label) }))
            : throw Limits.Damaged(path, $"classlabel has {classes.Length} values, but the recording has {cues.Length} cues");
    }

    private static Recording Labelled(Recording recording, string labelFile, IEnumerable<EegEvent?> events) =>
        recording.With(
            recording.Content.From(labelFile) with
            {
                Annotations = [.. recording.Annotations, .. events.OfType<EegEvent>()],
            }
        );

    private static Recording Unlabelled(Recording recording, string labelFile) =>
        recording.With(
            recording.Content.Warn($"{labelFile} is not beside it, so it has no labels and serves for pretraining only.")
        );

    private static EegEvent? Span(double start, double end, string text) => end > start ? new(start, end - start, text) : null;

    private static double End(EegEvent span) => span.OnsetSeconds + span.DurationSeconds;

    private static double Seconds(Recording recording) =>
        recording.Segments[^1].OnsetSeconds + recording.Segments[^1].DurationSeconds;

    private static string FolderOf(Recording recording) => Path.GetDirectoryName(Path.GetFullPath(recording.Source))!;

    [GeneratedRegex(@"Seizure\s*\d*\s+(?:Start|End) Time:\s*(\d+)", RegexOptions.IgnoreCase)]
    private static partial Regex SeizureTime();

    [GeneratedRegex(@"Number of Seizures in File:\s*(\d+)", RegexOptions.IgnoreCase)]
    private static partial Regex SeizureCount();
}
