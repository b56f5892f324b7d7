using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>Picks among the channels that all recordings have, by their places alone.</summary>
internal static class ChannelChoice
{
    /// <summary>From a random channel on, each next one is the farthest from those before, so a smaller set lies within a larger one.</summary>
    public static IReadOnlyList<string> Spread(ExampleSet examples, int count, int seed)
    {
        var left = Common(examples, count);
        List<MontageChannel> chosen = [left[Seeds.Random(seed).Next(left.Count)]];
        while (chosen.Count < count)
            chosen.Add(left.Except(chosen).MaxBy(channel => chosen.Min(other => Distance(channel, other)))!);
        return [.. chosen.Select(channel => channel.Name)];
    }

    /// <summary>The nearest two channels are parted, again and again, so both halves cover the same ground.</summary>
    public static (IReadOnlyList<string> First, IReadOnlyList<string> Second) Halves(ExampleSet examples)
    {
        var left = Common(examples, least: 2);
        List<string>[] halves =
        [
            [],
            [],
        ];
        for (int turn = 0; left.Count > 1; turn++)
        {
            var (one, other) = left.SelectMany((a, index) => left.Skip(index + 1).Select(b => (a, b)))
                .MinBy(pair => Distance(pair.a, pair.b));
            halves[turn % 2].Add(one.Name);
            halves[1 - turn % 2].Add(other.Name);
            left.RemoveAll(channel => channel == one || channel == other);
        }

        return ([.. halves[0], .. left.Select(channel => channel.Name)], halves[1]);
    }

    private static double Distance(MontageChannel first, MontageChannel second) =>
        first.Electrode.Position.DistanceTo(second.Electrode.Position);

    private static List<MontageChannel> Common(ExampleSet examples, int least)
    {
        List<MontageChannel> common =
        [
            .. examples
                .Select(example => example.Window.Recording.Montage)
                .Distinct()
                .Aggregate<IEnumerable<MontageChannel>>(
                    (shared, montage) => shared.IntersectBy(montage.Select(c => c.Name), c => c.Name).ToArray()
                )
                .DistinctBy(channel => channel.Name)
                .OrderBy(channel => channel.Name, StringComparer.Ordinal),
        ];
        return common.Count >= least
            ? common
            : throw new EegDataException(
                $"The recordings have {common.Count} channels in common, and {least} are needed. Ask for fewer, or use one layout."
            );
    }
}
