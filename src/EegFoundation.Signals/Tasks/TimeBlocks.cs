namespace EegFoundation.Signals.Datasets;

/// <summary>
/// Cuts examples into consecutive blocks of time. The rules are in seconds, so they hold for the same recordings in any recipe.
/// </summary>
internal sealed class TimeBlocks
{
    /// <summary>Kept free between windows of different blocks, which also absorbs rounding.</summary>
    private const double MarginSeconds = 0.05;

    /// <summary>For each block and recording: from the first onset to the last, and what its windows cover.</summary>
    private readonly Dictionary<string, (Stretch Onsets, Stretch Covered)>[] _blocks;

    /// <param name="examples">Their recordings follow each other in the order of their paths.</param>
    /// <param name="shares">The size of each block.</param>
    /// <exception cref="EegDataException">Labels belong to whole recordings.</exception>
    public TimeBlocks(IEnumerable<Example> examples, IReadOnlyList<int> shares)
    {
        Example[] inTime =
        [
            .. examples
                .OrderBy(each => each.Window.Recording.Source, StringComparer.Ordinal)
                .ThenBy(each => each.Window.StartSample),
        ];
        int Edge(int block) => (int)Math.Round(inTime.Length * (double)shares.Take(block).Sum() / shares.Sum());
        _blocks =
        [
            .. shares.Select(
                (_, block) =>
                    inTime[Edge(block)..Edge(block + 1)]
                        .GroupBy(each => each.Window.Recording.Identity, each => Stretch.Of(each.Window))
                        .ToDictionary(
                            same => same.Key,
                            same =>
                                (
                                    new Stretch(same.First().From - 0.01, same.Last().From + 0.01),
                                    new Stretch(same.First().From - MarginSeconds, same.Last().To + MarginSeconds)
                                )
                        )
            ),
        ];
    }

    /// <exception cref="EegDataException">The task's labels do not change within a recording.</exception>
    public static void RequireChangingLabels(EegTask task)
    {
        if (task.Segmentation is not null || (task.Definition.Events is null && task.Definition.Files is not []))
        {
            throw new EegDataException(
                task.Segmentation is not null
                    ? "A segmenter is scored on whole recordings, so they cannot be split in time. Split by recording."
                    : "Each recording has one label, so a split in time would let a model merely recognise the recordings. Split by recording or by subject."
            );
        }
    }

    public bool Holds(int block, Example example) =>
        _blocks[block].TryGetValue(example.Window.Recording.Identity, out var own)
        && example.Window.OnsetSeconds >= own.Onsets.From
        && example.Window.OnsetSeconds <= own.Onsets.To;

    /// <summary>Whether an example is in the block, or within the margin of one of its windows.</summary>
    public bool Touches(int block, Example example) =>
        _blocks[block].TryGetValue(example.Window.Recording.Identity, out var own)
        && own.Covered.Overlaps(Stretch.Of(example.Window));
}
