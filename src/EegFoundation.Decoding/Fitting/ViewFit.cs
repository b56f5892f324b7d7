using EegFoundation.Decoding.Numerics;

namespace EegFoundation.Decoding.Fitting;

/// <summary>Ridge regression on one view, with the penalty that each stage finds best on its left-out folds.</summary>
/// <param name="Member">The model on all rows.</param>
/// <param name="Scores">
/// For each stage, [row, output] over all rows: each by a model that saw neither the row's fold nor the stage's.
/// </param>
internal sealed record ViewFit(Member Member, float[][] Scores)
{
    /// <summary>In units of the features' mean eigenvalue.</summary>
    private static readonly double[] Penalties = [100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001];

    /// <summary>Smaller penalties take longer, so they are tried only while they gain.</summary>
    private const double AlwaysTriedDownTo = 0.3;

    private const double WorthwhileGain = 1.002;

    public static ViewFit Of(ViewFeatures features, TrainingSet set, CancellationToken cancellation)
    {
        int[] rows = features.Rows;
        float[][] centres = [.. features.Tables.Select(table => Centre(table, rows, set))];
        double[] scales = [.. features.Tables.Select(table => table.MeanEigenvalue() + 1e-20)];
        RidgePath[][] paths =
        [
            .. features.Tables.Select((table, index) => Paths(table, rows, set, features.Tables.Length > 1 ? index : null)),
        ];
        Judge[] judges = [.. Enumerable.Range(0, set.FinalStage + 1).Select(stage => new Judge(set, set.Judges(rows, stage)))];
        double[] best = [.. judges.Select(_ => double.NegativeInfinity)];
        float[][] chosen = new float[judges.Length][];
        Member? member = null;
        foreach (double penalty in Penalties)
        {
            cancellation.ThrowIfCancellationRequested();
            var solutions = paths
                .Select((byOutput, table) => byOutput.Select(path => path.Solve(penalty * scales[table])).ToArray())
                .ToArray();
            float[][][] bySplit =
            [
                .. paths.Zip(solutions, (some, solved) => some.Zip(solved, (path, one) => path.Predict(one)).ToArray()),
            ];
            double before = best[^1];
            foreach (var (stage, judge) in judges.Index())
            {
                float[] scores = ScoresIn(stage, bySplit, rows, set);
                if (judge.Correlation(scores) is var correlation && correlation <= best[stage])
                    continue;
                (best[stage], chosen[stage]) = (correlation, scores);
                if (stage == set.FinalStage)
                    member = Finish(features, centres[^1], solutions[^1], set.Splits.Length - 1);
            }

            if (penalty <= AlwaysTriedDownTo && (best[^1] <= 0 || best[^1] < before * WorthwhileGain))
                break;
        }

        return new(member!, chosen);
    }

    private static float[] Centre(FeatureTable table, int[] rows, TrainingSet set)
    {
        int[] places = [.. Enumerable.Range(0, rows.Length)];
        float[] centre = table.Centre(places);
        foreach (var person in places.Where(_ => set.Aligns).GroupBy(place => set.Examples[rows[place]].Subject))
            table.Centre([.. person]);
        return centre;
    }

    /// <summary>One for each output, with a column for each split, or for the only split that the table is of.</summary>
    private static RidgePath[] Paths(FeatureTable table, int[] rows, TrainingSet set, int? onlySplit)
    {
        float[] weights = new float[rows.Length * RidgePath.Columns];
        foreach (int split in onlySplit is { } only ? [only] : Enumerable.Range(0, set.Splits.Length))
        {
            int[] places = [.. Enumerable.Range(0, rows.Length).Where(place => set.Trains(rows[place], split))];
            foreach (var (place, weight) in places.Zip(set.Weights(places.Select(place => rows[place]))))
                weights[place * RidgePath.Columns + split] = weight;
        }

        return
        [
            .. Enumerable
                .Range(0, set.Outputs)
                .Select(output => new RidgePath(
                    table,
                    weights,
                    Array.ConvertAll(rows, row => set.Encoded[row * set.Outputs + output])
                )),
        ];
    }

    /// <summary>Picks from [table][output][place, split].</summary>
    private static float[] ScoresIn(int stage, float[][][] bySplit, int[] rows, TrainingSet set)
    {
        float[] scores = new float[set.Encoded.Length];
        for (int place = 0, outputs = set.Outputs; place < rows.Length; place++)
        {
            if (set.Grouping.Folds[rows[place]] == Grouping.Nowhere)
                continue;
            int split = set.SplitFor(rows[place], stage);
            for (int output = 0; output < outputs; output++)
            {
                scores[rows[place] * outputs + output] = bySplit[bySplit.Length > 1 ? split : 0][output][
                    place * RidgePath.Columns + split
                ];
            }
        }

        return scores;
    }

    private static Member Finish(
        ViewFeatures features,
        float[] centre,
        (float[] Weights, float[] Intercepts)[] byOutput,
        int column
    ) =>
        new(
            features.View.Name,
            features.Layout,
            features.Learnt[^1],
            centre,
            [.. byOutput.SelectMany(one => centre.Select((_, feature) => one.Weights[feature * RidgePath.Columns + column]))],
            [.. byOutput.Select(one => one.Intercepts[column])]
        );
}
