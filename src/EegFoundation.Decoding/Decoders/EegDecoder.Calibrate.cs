using System.Globalization;
using System.Numerics.Tensors;
using EegFoundation.Decoding.Decoders;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Layouts;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding;

public sealed partial class EegDecoder
{
    /// <summary>As <see cref="Calibrate(ExampleSet)"/>, on the task's examples in a folder or a recording.</summary>
    public EegDecoder Calibrate(string path) => Calibrate(Task.Examples(Corpus.Load([path], Recipe, new() { Memory = Memory })));

    /// <summary>As <see cref="Calibrate(ExampleSet)"/>, on epochs in memory.</summary>
    /// <typeparam name="TLabel">As in fitting; numbers for a regression.</typeparam>
    public EegDecoder Calibrate<TLabel>(EegEpochs epochs, IReadOnlyList<TLabel> labels)
        where TLabel : notnull =>
        Calibrate(
            Task.IsRegression
                ? epochs.RegressionExamples(
                    [.. labels.Select(label => Convert.ToDouble(label, CultureInfo.InvariantCulture))],
                    Recipe
                )
                : epochs.Classified(EegEpochs.Names(labels), Recipe, Task)
        );

    /// <summary>
    /// A decoder for one person, which starts from this one and moves as far as their labelled trials justify. With none it is
    /// this one.
    /// </summary>
    /// <exception cref="EegDataException">The examples have other classes, or another recipe or length.</exception>
    public EegDecoder Calibrate(ExampleSet examples)
    {
        Scores.RequireLabelsOf(Task, examples);
        if (examples.Count == 0)
            return this;
        examples = examples.InTermsOf(Task);
        RequireFit([.. examples.Select(example => example.Window)]);
        var trials = new Trial[examples.Count];
        TrialReader.InBatches(
            [.. Enumerable.Range(0, trials.Length)],
            row => (examples[row].Window, null),
            (rows, read) =>
            {
                foreach (var (row, trial) in rows.Zip(read))
                    trials[row] = trial;
            },
            CancellationToken.None
        );

        // An ensemble before the one in use has a view that is not at hand, and cannot follow.
        var record = Record with
        {
            Ensembles = [.. Record.Ensembles.SkipWhile(each => each != Scorer.Ensemble)],
        };
        for (int index = 0; index < record.Ensembles.Count; index++)
            record = Corrected(record, index, examples, trials);
        string caution =
            "It has been calibrated to a person since. The estimate is that of the decoder before, on people whom it had not seen.";
        return new(
            record with
            {
                TrainedOn = record.TrainedOn.With(SeenData.Of(Task, examples)),
                Cautions = [.. record.Cautions.Union([caution])],
                ViewFolders = record.ViewFolders.Where(each => Scorer.Views.ContainsKey(each.Key)).ToDictionary(),
            },
            Scorer.Views
        );
    }

    /// <summary>
    /// Gives the blend that serves most of the trials members of its own, and leaves other layouts as they are.
    /// </summary>
    private DecoderRecord Corrected(DecoderRecord record, int index, ExampleSet examples, Trial[] trials)
    {
        var ensemble = record.Ensembles[index];
        var scorer = new Scorer(record, ensemble, Scorer.Views);
        var scored = scorer.Score(trials);
        var blend = scored.GroupBy(each => each.Blend.Layout).MaxBy(same => same.Count())!.First().Blend;
        int[] rows = [.. Enumerable.Range(0, trials.Length).Where(row => scored[row].Blend.Layout == blend.Layout)];
        Trial[] given = [.. rows.Select(row => trials[row])];
        Trial[] taken = blend.Layout is { } layout ? [.. given.Select(scorer.Layouts[layout].Take)] : given;

        // Standard views without weight take part too: one that fails across people may work within one.
        int[] parts =
        [
            .. record
                .Members.Index()
                .Where(each => (each.Item.Layout ?? blend.Layout) == blend.Layout)
                .Where(each => blend.Weights[each.Index] > 0 || StandardViews.All.Any(view => view.Name == each.Item.View))
                .GroupBy(each => each.Item.View, each => each.Index)
                .Select(same => same.MaxBy(member => blend.Weights[member])),
        ];
        float[][] FeaturesOf(Member member) =>
            ViewFeatures.Of(
                Scorer.Views[member.View],
                member.Layout is null ? given : taken,
                member.Learnt,
                member.Centre.Length
            );
        var targets = record.Targets;
        var correction = Correction.Of(
            [.. parts.Select(part => (FeaturesOf(record.Members[part]), blend.Shares[part]))],
            [
                .. rows.Select(row =>
                    Enumerable.Range(0, targets.Outputs).Select(output => targets.Encode(examples[row].Target, output)).ToArray()
                ),
            ],
            [.. rows.Select(row => scored[row].Outputs)],
            targets.Weights([.. rows.Select(row => examples[row].Target)]),
            blend.Explained
        );

        Member[] added = [.. parts.Select((part, set) => Corrected(record.Members[part], correction.Gain * blend.Weights[part], correction, set))];
        double[] Extended(double[] values, Func<int, double>? ofAdded) =>
            [.. values.Select(value => ofAdded is null ? value : 0), .. parts.Select(ofAdded ?? (_ => 0))];
        Blend Extend(Blend each) =>
            ReferenceEquals(each, blend)
                ? each with
                {
                    Weights = Extended(each.Weights, _ => 1),
                    Shares = Extended(each.Shares, part => each.Shares[part]),
                }
                : each with
                {
                    Weights = Extended(each.Weights, null),
                    Shares = Extended(each.Shares, null),
                };
        return record with
        {
            Members = [.. record.Members, .. added],
            Ensembles = [.. record.Ensembles.Select(each => each with { Blends = [.. each.Blends.Select(Extend)] })],
        };
    }

    /// <summary>The first of them carries the offset. Alignment sets that itself, and needs the intercepts as they are.</summary>
    private Member Corrected(Member member, double weight, Correction correction, int set)
    {
        float[] weights = [.. correction.Weights[set]],
            shift = new float[member.Centre.Length];
        if (weight > 0)
            TensorPrimitives.MultiplyAdd(member.Weights, (float)weight, weights, weights);
        TensorPrimitives.Subtract(member.Centre, correction.Centres[set], shift);
        float Added(int output) =>
            Aligns
                ? 0
                : TensorPrimitives.Dot<float>(shift, correction.Weights[set].AsSpan(output * shift.Length, shift.Length))
                    + (set == 0 ? correction.Offsets[output] : 0);
        return member with
        {
            Weights = weights,
            Intercepts = [.. member.Intercepts.Select((intercept, output) => (float)weight * intercept + Added(output))],
        };
    }
}
