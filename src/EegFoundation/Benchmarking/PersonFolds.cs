using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>The folds that test a person on their own data, as MOABB's within-session and cross-session evaluations do.</summary>
internal static class PersonFolds
{
    public static IEnumerable<Fold> WithinSession(ExampleSet examples, int blocks)
    {
        TimeBlocks.RequireChangingLabels(examples.Task);
        foreach (
            var session in examples
                .GroupBy(example => (example.Subject, Session: SessionOf(example)))
                .OrderBy(same => NameOf(same.Key), StringComparer.Ordinal)
        )
        {
            if (session.Count() < 2 * blocks)
            {
                throw new EegDataException(
                    $"{NameOf(session.Key)} has {session.Count()} examples, too few for {blocks} blocks. Ask for fewer (--folds), or leave it out."
                );
            }

            var cut = new TimeBlocks(session, [.. Enumerable.Repeat(1, blocks)]);
            bool IsOwn(Example example) => (example.Subject, SessionOf(example)) == session.Key;
            foreach (int block in Enumerable.Range(0, blocks))
            {
                yield return new(
                    $"{NameOf(session.Key)} block {block}",
                    example => IsOwn(example) && !cut.Touches(block, example),
                    example => IsOwn(example) && cut.Holds(block, example)
                )
                {
                    SplitsRecordings = true,
                };
            }
        }
    }

    /// <summary>
    /// Where no subject is known, the files are taken for one person's sessions, as the choice of this protocol implies.
    /// </summary>
    public static IEnumerable<Fold> CrossSession(ExampleSet examples)
    {
        bool onePerson = examples.All(example => !example.HasKnownSubject);
        string PersonOf(Example example) => onePerson ? "" : example.Subject;
        var sessions = examples
            .Select(example => (Subject: PersonOf(example), Session: SessionOf(example)))
            .Distinct()
            .OrderBy(NameOf, StringComparer.Ordinal)
            .ToArray();
        if (
            sessions
                .CountBy(each => each.Subject)
                .Where(person => person.Value == 1)
                .Select(person => onePerson ? "the person" : person.Key)
                .ToArray()
            is [_, ..] single
        )
        {
            throw new EegDataException(
                $"Testing across sessions needs two of each person, but {Wording.Some(single, 3)} has one. Add sessions, leave them out, or use within-session."
            );
        }

        return sessions.Select(tested => new Fold(
            NameOf(tested),
            example => PersonOf(example) == tested.Subject && SessionOf(example) != tested.Session,
            example => PersonOf(example) == tested.Subject && SessionOf(example) == tested.Session
        ));
    }

    private static string SessionOf(Example example) => example.Window.Recording.Session ?? example.Window.Recording.Source;

    /// <summary>Whole paths, where a file's name alone might not be unique.</summary>
    private static string NameOf((string Subject, string Session) key) =>
        key.Subject == key.Session ? key.Session : $"{key.Subject} {key.Session}".Trim();
}
