using EegFoundation.Decoding.Fitting;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding.Decoders;

/// <summary>Finds what, in the design of a study, makes a decoder's estimate less than it seems.</summary>
internal static class Cautions
{
    /// <exception cref="EegDataException">Alignment would remove every label.</exception>
    public static IEnumerable<string> Of(TrainingSet set)
    {
        var examples = set.Examples;
        int unnamed = examples
            .Where(example => !example.HasKnownSubject)
            .DistinctBy(example => example.Subject)
            .Count();
        if (set.Aligns && examples.WholesOf() == Wholes.People)
        {
            throw new EegDataException(
                "Alignment centres each person on their own signal, and here each person has only one label, which that would remove. Fit without --align."
                    + (
                        unnamed > 0
                            ? " If some recordings are of one person, say so with --subject-pattern or a column \"subject\" in the table of labels."
                            : ""
                    )
            );
        }

        string[] oneLabel =
        [
            .. examples
                .GroupBy(example => example.Subject)
                .Where(own => Grouping.HasOneLabelEach(own, _ => ""))
                .Select(own => own.Key),
        ];
        if (set.Aligns && oneLabel.Length > 0)
            yield return $"Alignment removes the label of those who have only one: {Wording.Some(oneLabel, 3)}.";
        if (unnamed > 1)
        {
            yield return $"The subjects of {unnamed} recordings are unknown, so each counts as a person of its own. If someone has several, "
                + "the score is too high for new people; name them with --subject-pattern.";
        }

        if (set.Grouping.Unit == GroupUnit.Blocks && examples.WholesOf() != Wholes.None)
        {
            yield return "Each class has too few recordings to leave one out, so the score may come from whatever else differs between the "
                + "recordings. Record each class at least three times.";
        }
    }

    public static IEnumerable<string> OfPretraining(ExampleSet examples, IEnumerable<SeenData> encoders)
    {
        if (
            examples.Subjects.Intersect(encoders.SelectMany(encoder => encoder.PeopleAmong(examples))).Count() is > 0 and var seen
        )
        {
            yield return $"An encoder was trained on {seen} of these people, so the score may be too high for new ones.";
        }
    }
}
