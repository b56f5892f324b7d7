using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Pretraining.Eegpt;

/// <summary>What EEGPT sees and rebuilds of each window, as int64 [window, place]. A cell is patch × channels + channel.</summary>
/// <param name="VisiblePatches">The patches that are seen.</param>
/// <param name="VisibleCells">Their seen channels, patch by patch.</param>
/// <param name="RebuiltCells">The cells to rebuild.</param>
internal sealed record EegptMasks(Tensor VisiblePatches, Tensor VisibleCells, Tensor RebuiltCells)
{
    /// <summary>Every window has the same counts, so that a batch is dense, and its masks follow from its seed alone.</summary>
    public static EegptMasks Draw(IReadOnlyList<int> seeds, int patches, int channels, EegptPretraining method, Device device)
    {
        Check.That(patches >= 2, "at least 2", patches, "The number of patches in a window");
        int shown = Math.Clamp((int)Math.Round(patches * (1 - method.TimeMaskRatio)), 1, patches - 1),
            seen = Math.Min(method.VisibleChannels, (channels + 1) / 2),
            rebuilt = (int)Math.Ceiling((channels - seen) * method.RebuiltShare - 1e-9);
        List<long> visiblePatches = [],
            visibleCells = [],
            rebuiltCells = [];
        foreach (var random in seeds.Select(seed => new Random(seed)))
        {
            foreach (var (place, patch) in Shuffled(0, patches, random).Index())
            {
                long[] cells = Shuffled((int)patch * channels, channels, random);
                if (place < shown)
                {
                    visiblePatches.Add(patch);
                    visibleCells.AddRange(cells[..seen]);
                }

                rebuiltCells.AddRange(place < shown ? cells[seen..(seen + rebuilt)] : cells);
            }
        }

        Tensor Table(List<long> places) => tensor(places.ToArray(), [seeds.Count, places.Count / seeds.Count]).SendTo(device);
        return new(Table(visiblePatches), Table(visibleCells), Table(rebuiltCells));
    }

    private static long[] Shuffled(int first, int count, Random random)
    {
        long[] values = [.. Enumerable.Range(first, count).Select(value => (long)value)];
        random.Shuffle(values);
        return values;
    }
}
