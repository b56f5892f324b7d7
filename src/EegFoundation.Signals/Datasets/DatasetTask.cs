using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A named task of a public data set: its labels and its benchmark folds.</summary>
internal sealed record DatasetTask(KnownDataset Dataset, TaskDefinition Definition, int FoldCount, Func<PreparedRecording, int> FoldOf)
{
    private static readonly int[] LeftOrRightFistRuns = [3, 4, 7, 8, 11, 12];

    public static IReadOnlyList<DatasetTask> All { get; } =
    [
        new(KnownDataset.Eegmat, new("workload", ["rest", "arithmetic"], 4), 4, r => KnownDataset.NumberIn(r.Subject) % 4)
        {
            ClassOfRecording = r => Run(r) - 1,
            FirstSeconds = 60,
        },
        new(
            KnownDataset.Eegmmidb,
            new("motor", ["left", "right"], 4) { Events = new Dictionary<string, string> { ["T1"] = "left", ["T2"] = "right" } },
            3, r => Array.IndexOf(LeftOrRightFistRuns, Run(r)) / 2)
        {
            // In the other runs T1 and T2 mean both fists and both feet.
            Uses = r => LeftOrRightFistRuns.Contains(Run(r)),
            PoolsSubjects = true,
        },
    ];

    public Func<PreparedRecording, bool> Uses { get; init; } = _ => true;

    /// <summary>For tasks that label whole recordings.</summary>
    public Func<PreparedRecording, int>? ClassOfRecording { get; init; }

    public double FirstSeconds { get; init; } = double.PositiveInfinity;

    public bool PoolsSubjects { get; init; }

    private static int Run(PreparedRecording recording) => KnownDataset.NumberIn(recording.Session!);
}
