using EegFoundation.Checkpoints;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;

namespace EegFoundation;

/// <summary>Translates between a checkpoint's record of its training data and the one that leakage is looked for in.</summary>
internal static class History
{
    public static SeenData Seen(this Provenance provenance) =>
        new(
            [.. provenance.PretrainingSubjects.Union(provenance.FineTuningSubjects)],
            provenance.FineTuningRecordings,
            provenance.PretrainingRecordings ?? []
        )
        {
            Stretches = provenance.FineTuningStretches ?? new Dictionary<string, IReadOnlyList<Stretch>>(),
        };

    /// <summary>With more labelled examples.</summary>
    public static Provenance TunedOn(this Provenance provenance, EegTask task, IReadOnlyList<Example> examples)
    {
        var seen = (provenance.Seen() with { Subjects = provenance.FineTuningSubjects }).With(SeenData.Of(task, examples));
        return provenance with
        {
            FineTuningSubjects = seen.Subjects,
            FineTuningRecordings = seen.LabelledRecordings,
            FineTuningStretches = seen.Stretches.Count > 0 ? seen.Stretches : null,
        };
    }
}
