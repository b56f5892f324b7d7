using EegFoundation.Decoding.Layouts;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Decoding.Fitting;

/// <summary>Decides which montages of the training data get models of their own, and which rows those serve.</summary>
internal sealed record LayoutPlan(IReadOnlyList<Montage> Montages, int?[] LayoutOfRow)
{
    private const int MostLayouts = 6;

    /// <summary>
    /// A cap with so many times the channels of a layout that it covers gets its own, so that they are not wasted.
    /// </summary>
    private const double MuchDenser = 1.5;

    public static LayoutPlan Of(TrainingSet set, bool layoutsOnly)
    {
        Montage[] sound = [.. set.Examples.Select(example => TrialReader.SoundMontage(example.Window))];
        var commonestFirst = set
            .Examples.Select(example => example.Window.Recording.Montage)
            .GroupBy(montage => string.Join(' ', montage.Select(channel => channel.Name).Order(StringComparer.Ordinal)))
            .OrderByDescending(same => same.Count())
            .Select(same => same.First());
        var plan = new LayoutPlan([], new int?[sound.Length]);
        foreach (var montage in commonestFirst.Take(4 * MostLayouts))
        {
            if (plan.Montages.Count == MostLayouts)
                break;
            if (Layout.Choose(plan.Montages, montage) is { } covered && montage.Count < MuchDenser * plan.Montages[covered].Count)
                continue;
            Montage[] montages = [.. plan.Montages, montage];
            var chosen = sound.Distinct().ToDictionary(each => each, each => Layout.Choose(montages, each, layoutsOnly));
            var wider = new LayoutPlan(montages, [.. sound.Select(each => chosen[each])]);
            if (Enumerable.Range(0, montages.Length).All(layout => set.Grouping.Serves(set.Examples, wider.RowsOf(layout))))
                plan = wider;
        }

        return plan;
    }

    /// <summary>All rows for null.</summary>
    public int[] RowsOf(int? layout) =>
        [.. Enumerable.Range(0, LayoutOfRow.Length).Where(row => layout is null || LayoutOfRow[row] == layout)];
}
