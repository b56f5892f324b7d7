using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>Finds test subjects that a model will have seen.</summary>
internal static class Leakage
{
    public static string[] Find(IReadOnlyList<Contender> contenders, IEnumerable<Fold> folds, bool testsKnownPeople = false)
    {
        var (inTraining, tested) = (new SortedSet<string>(StringComparer.Ordinal), new SortedSet<string>(StringComparer.Ordinal));
        var examples = contenders[0].Examples;
        foreach (var fold in folds)
        {
            var own = SubjectsOf(examples.Where(fold.Tests));
            tested.UnionWith(own);
            inTraining.UnionWith(
                own.Intersect(
                    SubjectsOf(examples.Where(example => fold.Trains(example) || fold.Validates?.Invoke(example) == true))
                )
            );
        }

        return
        [
            .. inTraining.Count > 0 && !testsKnownPeople
                ? [$"The test subjects {Wording.Some(inTraining, 5)} are also in the training data."]
                : Array.Empty<string>(),
            .. from contender in contenders
            where contender.Pretrained is not null
            let seen = tested.Intersect(contender.Pretrained!.Seen.PeopleAmong(contender.Examples)).ToArray()
            where seen.Length > 0
            select $"The model {contender.Name} saw the test subjects {Wording.Some(seen, 5)} before this benchmark.",
        ];
    }

    /// <summary>A table of labels may name a subject otherwise than the shard does, and either name may give a person away.</summary>
    private static HashSet<string> SubjectsOf(IEnumerable<Example> examples) =>
        [.. examples.SelectMany(example => new[] { example.Subject, example.Window.Recording.Subject })];
}
