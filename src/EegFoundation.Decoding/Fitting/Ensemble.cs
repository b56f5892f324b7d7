namespace EegFoundation.Decoding.Fitting;

/// <summary>The blends of some of a decoder's members, for every layout, with the score to expect of them.</summary>
/// <param name="Blends">One for each layout, and one for other montages if any member takes those.</param>
/// <param name="Estimate">From the stages that left a fold out.</param>
/// <param name="WholeSharpness">Calibrates the mean scores of a person or recording.</param>
internal sealed record Ensemble(IReadOnlyList<Blend> Blends, Estimate Estimate, double WholeSharpness)
{
    /// <summary>Also gives each row's scores from a stage that never saw it, [row, output].</summary>
    /// <param name="fits">All members.</param>
    /// <param name="takesPart">Whether the member of an index may be used.</param>
    /// <param name="layoutOfRow">Null where a row has none of the decoder's layouts.</param>
    /// <param name="set">The examples.</param>
    public static (Ensemble Ensemble, float[] Unseen) Of(
        ViewFit[] fits,
        Func<int, bool> takesPart,
        int?[] layoutOfRow,
        TrainingSet set
    )
    {
        int[] scored = set.Judges(Enumerable.Range(0, layoutOfRow.Length), set.FinalStage);
        float[] unseen = new float[set.Encoded.Length],
            leftOut = new float[unseen.Length];
        var blends = new List<Blend>();
        foreach (int? layout in layoutOfRow.Append(null).Distinct().Order())
        {
            float[]?[] ScoresIn(int stage) =>
                [.. fits.Select((fit, i) => takesPart(i) && (fit.Member.Layout ?? layout) == layout ? fit.Scores[stage] : null)];
            if (ScoresIn(0).All(scores => scores is null))
                continue;

            // The blend for other montages learns from every row, but only answers for those without a layout.
            int[] own = [.. scored.Where(row => layoutOfRow[row] == layout)],
                judged = layout is null ? scored : own;
            for (int stage = 0; stage < set.FinalStage; stage++)
            {
                float[]?[] scores = ScoresIn(stage);
                var trial = Blend.Of(layout, scores, new(set, set.Judges(judged, stage)));
                foreach (int row in own.Where(row => set.Grouping.Folds[row] == stage))
                    trial.Mix(scores, row, set.Outputs, unseen);
            }

            float[]?[] final = ScoresIn(set.FinalStage);
            var blend = Blend.Of(layout, final, new(set, judged));
            float[] mixed = new float[unseen.Length];
            foreach (int row in judged)
                blend.Mix(final, row, set.Outputs, mixed);
            foreach (int row in own)
                blend.Mix(final, row, set.Outputs, leftOut);
            blends.Add(
                blend with
                {
                    Sharpness = Sharpness.Of(
                        set.Targets,
                        [.. judged.Select(row => (set.RowOf(mixed, row), set.Examples[row].Target))]
                    ),
                }
            );
        }

        var wholes = set.Examples.WholesOf();
        var pooled = wholes.Pool(set.Examples, scored, row => set.RowOf(leftOut, row));
        double wholeSharpness =
            pooled.Length == 0 ? 0 : Sharpness.Of(set.Targets, [.. pooled.Select(each => (each.Scores, each.Target))]);
        return (new(blends, Estimator.Of(set, scored, unseen, wholes), wholeSharpness), unseen);
    }
}
