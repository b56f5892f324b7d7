using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Layouts;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Decoders;

/// <summary>A window's outputs, and the blend that gave them.</summary>
internal sealed record Scored(float[] Outputs, Blend Blend);

/// <summary>Applies one ensemble of a decoder. Threads may share it.</summary>
internal sealed class Scorer(DecoderRecord record, Ensemble ensemble, IReadOnlyDictionary<string, IView> views)
{
    private readonly SmallCache<Montage, Blend?> _blends = new();

    public Ensemble Ensemble => ensemble;

    public IReadOnlyDictionary<string, IView> Views => views;

    public Layout[] Layouts { get; } =
    [
        .. record.Layouts.Select(stored => new Layout(
            new(stored.Channels.Select(channel => channel.Restore())),
            stored.Covariance
        )),
    ];

    /// <exception cref="EegDataException">The montage covers no layout, and no view takes any montage.</exception>
    public Blend BlendFor(Montage montage) =>
        _blends.Get(
            montage,
            () =>
            {
                int? layout = Layout.Choose(
                    [.. Layouts.Select(each => each.Montage)],
                    montage,
                    ensemble.Blends.All(blend => blend.Layout is not null)
                );
                return ensemble.Blends.FirstOrDefault(blend => blend.Layout == layout);
            }
        )
        ?? throw new EegDataException(
            $"The channels {Wording.Some(montage.Select(channel => channel.Name))} are none of the decoder's, and none of its views takes any "
                + "montage. Record with its layout, or fit it with the default views."
        );

    public Scored[] Score(IReadOnlyList<Window> windows)
    {
        var scored = new Scored[windows.Count];
        TrialReader.InBatches(
            [.. Enumerable.Range(0, scored.Length)],
            index => (windows[index], null),
            (indices, trials) =>
            {
                foreach (var (index, each) in indices.Zip(Score(trials)))
                    scored[index] = each;
            },
            CancellationToken.None
        );
        return scored;
    }

    public Scored[] Score(Trial[] trials)
    {
        Scored[] scored = [.. trials.Select(trial => new Scored(new float[record.Targets.Outputs], BlendFor(trial.Montage)))];
        foreach (var same in trials.Zip(scored).GroupBy(each => each.Second.Blend.Layout))
        {
            Trial[] given = [.. same.Select(each => each.First)];
            Trial[] taken = same.Key is { } layout ? [.. given.Select(Layouts[layout].Take)] : given;
            foreach (var (member, weight) in record.Members.Zip(same.First().Second.Blend.Weights).Where(each => each.Second > 0))
            {
                float[][] features = ViewFeatures.Of(
                    views[member.View],
                    member.Layout is null ? given : taken,
                    member.Learnt,
                    member.Centre.Length
                );
                foreach (var (row, each) in features.Zip(same))
                    member.AddScores(row, weight, each.Second.Outputs);
            }
        }

        return scored;
    }

    /// <summary>The mean of a blend's outputs over a person's windows in aligned training.</summary>
    public float[] Resting(Blend blend) =>
        [
            .. Enumerable
                .Range(0, record.Targets.Outputs)
                .Select(output =>
                    (float)record.Members.Zip(blend.Weights, (member, weight) => weight * member.Intercepts[output]).Sum()
                ),
        ];

    /// <summary>
    /// The probabilities heed how common each class was in training. The label does not, or a rare class would never be given.
    /// </summary>
    public (string? Label, double Value, double[] Probabilities) Interpret(float[] outputs, double sharpness)
    {
        var targets = record.Targets;
        double value = targets.Decide(outputs);
        if (targets.IsRegression)
            return (null, value, []);
        float[] logits =
        [
            .. targets.ByClass(outputs).Zip(targets.Shares, (score, share) => (float)(sharpness * score + Math.Log(share))),
        ];
        return (record.Task.Classes[(int)value], value, Prediction.Softmax(logits));
    }
}
