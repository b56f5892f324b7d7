using EegFoundation.Decoding.Layouts;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// One fit: views learn on a sample, one pass gives every row's features, and models and blends are chosen on those.
/// </summary>
internal sealed class Fitter(TrainingSet set, IReadOnlyList<IView> views, bool isEventLocked, CancellationToken cancellation)
{
    private const int ValuesInASample = 1 << 24;
    private const int SmallSample = 384,
        LargeSample = 4096,
        SmallestSample = 60;

    private readonly LayoutPlan _plan = LayoutPlan.Of(set, layoutsOnly: !views.Any(view => view.AnyMontage));

    /// <summary>
    /// The ensembles are that of all views and, if any is not a standard one and any is, that of the standard ones.
    /// </summary>
    public (Layout[] Layouts, Member[] Members, Ensemble[] Ensembles, Evidence? Evidence) Run()
    {
        if (!views.Any(view => view.AnyMontage) && _plan.LayoutOfRow.Contains(null))
        {
            throw new EegDataException(
                $"{set.Examples[Array.IndexOf(_plan.LayoutOfRow, null)].Window} has none of the channels that the other windows have, "
                    + "and none of the views takes any montage. Add such a view, or leave those windows out."
            );
        }

        foreach (var view in views.OfType<ITrainedView>())
            view.Train(set, cancellation);
        var (layouts, features, shown) = Learn();
        Extract(layouts, features);

        // The widest come first, so that the cores finish together.
        var fits = new ViewFit[features.Length];
        int[] order = [.. Enumerable.Range(0, fits.Length).OrderByDescending(i => features[i].Tables.Sum(table => table.Width))];
        int taken = -1;
        Workers.Run(
            order.Length,
            _ =>
            {
                int next = order[Interlocked.Increment(ref taken)];
                fits[next] = ViewFit.Of(features[next], set, cancellation);
            },
            cancellation
        );

        bool[] standard = [.. features.Select(each => StandardViews.All.Contains(each.View))];
        var (all, unseen) = Ensemble.Of(fits, _ => true, _plan.LayoutOfRow, set);
        Ensemble[] ensembles =
            standard.Distinct().Count() == 1
                ? [all]
                : [all, Ensemble.Of(fits, i => standard[i], _plan.LayoutOfRow, set).Ensemble];
        bool IsUsed(int member) => ensembles.SelectMany(each => each.Blends).Any(blend => blend.Weights[member] > 0);
        return (
            layouts,
            [.. fits.Select((fit, i) => IsUsed(i) ? fit.Member : fit.Member with { Weights = [] })],
            ensembles,
            shown is null ? null : Evidence.Of(shown, unseen, set, isEventLocked)
        );
    }

    private (Layout[], ViewFeatures[], (int, Trial)[]?) Learn()
    {
        var (layouts, features) = (new List<Layout>(), new List<ViewFeatures>());
        (int, Trial)[]? shown = null;
        void Add(int? layout, int[] rows, (int, Trial)[] sample)
        {
            IView[] serving = [.. views.Where(view => view.AnyMontage == layout is null)];
            var added = new ViewFeatures[serving.Length];
            Workers.Run(serving.Length, i => added[i] = new(serving[i], layout, rows, sample, set), cancellation);
            features.AddRange(added);
        }

        int[] all = _plan.RowsOf(null);
        var general = Sample(all);
        Add(null, all, general);
        foreach (var (index, montage) in _plan.Montages.Index())
        {
            int[] rows = _plan.RowsOf(index);
            var sample = rows.Length == all.Length ? general : Sample(rows);
            layouts.Add(Layout.Learn(montage, [.. sample.Select(each => each.Trial)]));
            sample = [.. sample.Select(each => (each.Row, layouts[index].Take(each.Trial)))];
            Add(index, rows, sample);
            shown ??= sample;
        }

        return ([.. layouts], [.. features], shown);
    }

    /// <summary>Has every class from every fold, and all rows if views need their targets and memory allows.</summary>
    private (int Row, Trial Trial)[] Sample(int[] rows)
    {
        var window = set.Examples[rows[0]].Window;
        int channels = rows.Max(row => set.Examples[row].Window.Recording.Montage.Count);
        int size = Math.Clamp(
            ValuesInASample / (channels * window.SampleCount),
            SmallestSample,
            views.Any(view => view.UsesTargets) ? LargeSample : SmallSample
        );
        var strata = rows.GroupBy(row => (set.Grouping.Folds[row], set.Targets.IsRegression ? 0 : set.Examples[row].Target))
            .ToArray();
        int[] chosen =
            rows.Length <= size
                ? rows
                : [.. strata.SelectMany(same => same.ToArray().Spread(Math.Max(1, size / strata.Length))).Order()];
        var sample = new (int, Trial)[chosen.Length];
        InBatches(
            [.. Enumerable.Range(0, chosen.Length)],
            place => chosen[place],
            (places, trials) =>
            {
                foreach (var (place, trial) in places.Zip(trials))
                    sample[place] = (chosen[place], trial);
            }
        );
        return sample;
    }

    private void Extract(Layout[] layouts, ViewFeatures[] features) =>
        InBatches(
            _plan.RowsOf(null),
            row => row,
            (rows, trials) =>
            {
                foreach (var each in features.Where(each => each.Layout is null))
                    each.Add(rows, trials);
                foreach (
                    var same in rows.Zip(trials)
                        .Where(each => _plan.LayoutOfRow[each.First] is not null)
                        .GroupBy(each => _plan.LayoutOfRow[each.First])
                )
                {
                    Trial[] taken = [.. same.Select(each => layouts[same.Key!.Value].Take(each.Second))];
                    foreach (var each in features.Where(each => each.Layout == same.Key))
                        each.Add([.. same.Select(each => each.First)], taken);
                }
            }
        );

    private void InBatches(int[] items, Func<int, int> rowOf, Action<int[], Trial[]> take) =>
        TrialReader.InBatches(
            items,
            item => (set.Examples[rowOf(item)].Window, set.Grouping.Folds[rowOf(item)]),
            take,
            cancellation
        );
}
