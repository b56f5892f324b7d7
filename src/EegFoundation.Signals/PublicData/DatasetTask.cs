using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A named task of a public data set: its labels, and its benchmark fold for a recording and its subject's rank by name.</summary>
internal sealed record DatasetTask(
    KnownDataset Dataset,
    TaskDefinition Definition,
    int FoldCount,
    Func<PreparedRecording, int, int> FoldOf
)
{
    private const int NeverTested = -1;

    private static readonly int[] LeftOrRightFistRuns = [3, 4, 7, 8, 11, 12];

    public static IReadOnlyList<DatasetTask> All { get; } =
    [
        new(KnownDataset.Eegmat, new("workload", ["rest", "arithmetic"], 4), 4, (r, _) => KnownDataset.NumberIn(r.Subject) % 4)
        {
            ClassOfRecording = r => Run(r) - 1,
            FirstSeconds = 60,
        },
        new(KnownDataset.Eegmmidb, AtEvents("motor", 4, "T1=left", "T2=right"), 3, (r, _) =>
            Array.IndexOf(LeftOrRightFistRuns, Run(r)) / 2
        )
        {
            // In the other runs T1 and T2 mean both fists and both feet.
            Uses = r => LeftOrRightFistRuns.Contains(Run(r)),
            PoolsSubjects = true,
        },
        new(
            KnownDataset.SsvepExo,
            AtEvents("ssvep", 2, "1=rest", "2=13 Hz", "4=17 Hz", "3=21 Hz") with
            {
                OffsetSeconds = 2,
            },
            4,
            (_, rank) => rank % 4
        ),
        new(KnownDataset.MuseP300, AtEvents("p300", 1, "1=non-target", "2=target"), 3, (r, _) => (Run(r) - 1) % 3)
        {
            PoolsSubjects = true,
        },
        new(KnownDataset.SleepEdf, AtEvents("sleep", 30, "W=W", "N1=N1", "N2=N2", "N3=N3", "REM=REM"), 5, (_, rank) => rank % 5)
        {
            TilesEvents = true,
        },
        new(KnownDataset.ChbMit, AtEvents("seizure", 4, "background=background", "seizure=seizure"), 4, (_, rank) => rank % 4)
        {
            TilesEvents = true,
        },
        new(KnownDataset.Tuab, new("abnormal", ["normal", "abnormal"], 10), 1, (r, _) =>
            r.Session!.StartsWith("eval", StringComparison.OrdinalIgnoreCase) ? 0 : NeverTested
        )
        {
            ClassOfRecording = r => r.Session!.Contains("abnormal", StringComparison.OrdinalIgnoreCase) ? 1 : 0,
        },
        new(
            KnownDataset.BciIv2a,
            AtEvents("imagery-2a", 4, "769=left", "770=right", "771=feet", "772=tongue"),
            1,
            EvaluationSession
        )
        {
            PoolsSubjects = true,
        },
        new(KnownDataset.BciIv2b, AtEvents("imagery-2b", 4, "769=left", "770=right"), 1, EvaluationSession)
        {
            PoolsSubjects = true,
        },
    ];

    public Func<PreparedRecording, bool> Uses { get; init; } = _ => true;

    /// <summary>For tasks that label whole recordings.</summary>
    public Func<PreparedRecording, int>? ClassOfRecording { get; init; }

    public double FirstSeconds { get; init; } = double.PositiveInfinity;

    /// <summary>Whether an event is a stretch that is filled with windows.</summary>
    public bool TilesEvents { get; init; }

    public bool PoolsSubjects { get; init; }

    private static TaskDefinition AtEvents(string name, double windowSeconds, params string[] eventsAndClasses)
    {
        string[][] pairs = [.. eventsAndClasses.Select(pair => pair.Split('='))];
        return new(name, [.. pairs.Select(pair => pair[1])], windowSeconds)
        {
            Events = pairs.ToDictionary(pair => pair[0], pair => pair[1]),
        };
    }

    private static int EvaluationSession(PreparedRecording recording, int rank) =>
        recording.Session is [.., 'E' or 'e'] ? 0 : NeverTested;

    private static int Run(PreparedRecording recording) => KnownDataset.NumberIn(recording.Session!);
}
