using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding.Fitting;

/// <summary>The examples of a fit, by row, with all that follows from their labels and groups.</summary>
internal sealed class TrainingSet(ExampleSet examples, bool aligns)
{
    public ExampleSet Examples => examples;

    public bool Aligns => aligns;

    public Grouping Grouping { get; } = Grouping.Of(examples);

    public Targets Targets { get; } = Targets.Of(examples);

    public int Outputs => Targets.Outputs;

    /// <summary>
    /// A stage makes every choice of a fit without one fold, which then gives an honest score. Stages are numbered as those
    /// folds, and this last one, which makes the decoder, has all the data.
    /// </summary>
    public int FinalStage => Grouping.FoldCount;

    /// <summary>The pairs of folds that are left out, a fold paired with itself included. The last leaves nothing out.</summary>
    public (int, int)[] Splits =>
        field ??= [
            .. from second in Enumerable.Range(0, FinalStage)
            from first in Enumerable.Range(0, second + 1)
            select (first, second),
            (FinalStage, FinalStage),
        ];

    /// <summary>The split whose model scores a row in a stage: it has seen neither the row's fold nor the stage's.</summary>
    public int SplitFor(int row, int stage)
    {
        int fold = Grouping.Folds[row],
            other = stage == FinalStage ? fold : stage,
            second = Math.Max(fold, other);
        return second * (second + 1) / 2 + Math.Min(fold, other);
    }

    public bool Trains(int row, int split) =>
        split == Splits.Length - 1
        || (
            Grouping.Folds[row] is var fold and not Grouping.Nowhere && fold != Splits[split].Item1 && fold != Splits[split].Item2
        );

    /// <summary>One row of a table of [row, output].</summary>
    public float[] RowOf(float[] scores, int row) => scores[(row * Outputs)..((row + 1) * Outputs)];

    /// <summary>Those of some rows that a stage makes its choices on.</summary>
    public int[] Judges(IEnumerable<int> rows, int stage) =>
        [.. rows.Where(row => Grouping.Folds[row] != Grouping.Nowhere && Grouping.Folds[row] != stage)];

    public float[] Weights(IEnumerable<int> rows) => Targets.Weights([.. rows.Select(row => examples[row].Target)]);

    /// <summary>[row, output].</summary>
    public float[] Encoded =>
        field ??= [
            .. examples.SelectMany(example =>
                Enumerable.Range(0, Outputs).Select(output => Targets.Encode(example.Target, output))
            ),
        ];
}
