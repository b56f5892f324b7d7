using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// One view's features of the training rows that it serves. A view that uses targets has a set of them for every split.
/// </summary>
internal sealed class ViewFeatures
{
    private const int TrialsThatSuffice = 192;

    private readonly Dictionary<int, int> _places;

    /// <param name="view">It learns here.</param>
    /// <param name="layout">As <see cref="Member.Layout"/>.</param>
    /// <param name="rows">Those that it serves.</param>
    /// <param name="sample">Some of them, read.</param>
    /// <param name="set">All rows.</param>
    public ViewFeatures(IView view, int? layout, int[] rows, (int Row, Trial Trial)[] sample, TrainingSet set)
    {
        (View, Layout, Rows, _places) = (view, layout, rows, rows.Index().ToDictionary(each => each.Item, each => each.Index));
        float[] LearnIn(int split)
        {
            var seen = sample.Where(each => set.Trains(each.Row, split)).ToArray();
            return view.Learn([.. seen.Select(each => each.Trial)], [.. seen.Select(each => set.Examples[each.Row].Target)]);
        }

        Learnt = view.UsesTargets
            ? [.. set.Splits.Select((_, split) => LearnIn(split))]
            : [view.Learn([.. sample.Spread(TrialsThatSuffice).Select(each => each.Trial)], [])];
        Tables =
        [
            .. Learnt.Select(learnt => new FeatureTable(rows.Length, Of(view, [sample[0].Trial], learnt, width: null)[0].Length)),
        ];
    }

    public IView View { get; }

    public int? Layout { get; }

    public int[] Rows { get; }

    /// <summary>One, or one for each split.</summary>
    public float[][] Learnt { get; }

    /// <summary>Likewise.</summary>
    public FeatureTable[] Tables { get; }

    /// <summary>Asks a view for features, and holds it to its contract.</summary>
    public static float[][] Of(IView view, IReadOnlyList<Trial> trials, float[] learnt, int? width)
    {
        float[][] rows = view.Features(trials, learnt);
        return
            rows.Length == trials.Count
            && rows.All(row => row.Length > 0 && row.Length == (width ?? row.Length) && TensorPrimitives.IsFiniteAll<float>(row))
            ? rows
            : throw new EegDataException(
                $"The view \"{view.Name}\" did not give {(width is null ? "" : $"{width} ")}finite features for each window. "
                    + "Check the view, and that the signal is in the unit that it is said to be in."
            );
    }

    /// <summary>Threads may add different rows at once.</summary>
    public void Add(IReadOnlyList<int> rows, IReadOnlyList<Trial> trials)
    {
        foreach (var (learnt, table) in Learnt.Zip(Tables))
        {
            foreach (var (row, features) in rows.Zip(Of(View, trials, learnt, table.Width)))
                features.CopyTo(table[_places[row]]);
        }
    }
}
