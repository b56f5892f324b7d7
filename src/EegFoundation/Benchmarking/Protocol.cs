using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>How a benchmark divides the examples. Every model and baseline gets the same folds.</summary>
public sealed class Protocol
{
    private readonly Func<ExampleSet, int, IEnumerable<Fold>> _folds;

    private Protocol(string description, Func<ExampleSet, int, IEnumerable<Fold>> folds, int usualSeeds = 1) =>
        (Description, _folds, UsualSeeds) = (description, folds, usualSeeds);

    /// <summary>HEAR's protocol: subjects are dealt 3:1:1 anew for each of three seeds, and the validation part chooses the epoch.</summary>
    public static Protocol Split { get; } = new("3:1:1 split by subject", SplitFolds, usualSeeds: 3);

    /// <summary>The folds of a data set's task. Those of a task that pools its subjects test known people, and say so.</summary>
    public static Protocol TaskFolds { get; } = new("the task's own folds", OwnFolds);

    /// <summary>Trains on one subject and tests on all the others, for each subject.</summary>
    public static Protocol SubjectToSubject { get; } =
        new("subject to subject", (examples, _) =>
            Groups(examples, example => example.Subject, "subjects")
                .Select(subject => new Fold(
                    $"from {subject}",
                    example => example.Subject == subject,
                    example => example.Subject != subject
                ))
        );

    /// <summary>Tests on each data set after training on the others. Recordings of no known data set are grouped by their layout.</summary>
    public static Protocol LeaveDatasetOut { get; } =
        new("leave one data set out", (examples, _) =>
            Groups(examples, DatasetOf, "data sets or layouts")
                .Select(dataset => new Fold(
                    dataset,
                    example => DatasetOf(example) != dataset,
                    example => DatasetOf(example) == dataset
                ))
        );

    /// <summary>
    /// Tests on each session of a person after training on their others. A file without a session is one, and files without a subject
    /// are one person's.
    /// </summary>
    public static Protocol CrossSession { get; } =
        new("cross-session", (examples, _) => PersonFolds.CrossSession(examples)) { Scope = "new sessions of known people" };

    /// <summary>What it does, in a few words.</summary>
    public string Description { get; }

    internal int UsualSeeds { get; }

    /// <summary>What it tests, if by design that is not new people.</summary>
    private string? Scope { get; init; }

    private Protocol? Base { get; init; }

    /// <summary>Cuts each session into blocks of time, and tests on each after training on the windows that do not touch it.</summary>
    public static Protocol WithinSession(int blocks = 5)
    {
        Check.That(blocks >= 2, "at least 2", blocks);
        return new($"within-session, {blocks} blocks of time", (examples, _) => PersonFolds.WithinSession(examples, blocks))
        {
            Scope = "other trials of known sessions",
        };
    }

    /// <summary>Tests on these subjects, such as those that were kept out of pretraining, after training on all the others.</summary>
    public static Protocol HoldOut(params IReadOnlyCollection<string> subjects)
    {
        Check.Positive(subjects.Count, "The number of subjects to hold out");
        string[] tested = [.. subjects];
        return new($"holding out {Wording.Some(tested, tested.Length)}", (examples, _) =>
        {
            Corpus.RequireSubjects(tested, examples.Subjects);
            return [new("held out", example => !tested.Contains(example.Subject), example => tested.Contains(example.Subject))];
        });
    }

    /// <summary>Tests on every k-th subject, by the order of their names.</summary>
    public static Protocol SubjectFolds(int folds)
    {
        Check.That(folds >= 2, "at least 2", folds);
        return new($"{folds} folds by subject", (examples, _) =>
        {
            string[] subjects = Groups(examples, example => example.Subject, "subjects", least: folds);
            return Enumerable
                .Range(0, folds)
                .Select(fold =>
                {
                    var tested = subjects.Where((_, rank) => rank % folds == fold).ToHashSet();
                    return new Fold(
                        $"{fold}",
                        example => !tested.Contains(example.Subject),
                        example => tested.Contains(example.Subject)
                    );
                });
        });
    }

    /// <summary>Within each fold of this protocol, trains on one set of channels and tests on another, in both directions.</summary>
    /// <param name="first">Channel names. Null, with <paramref name="second"/>, deals the common channels into two halves that each cover the head.</param>
    /// <param name="second">Other channel names.</param>
    public Protocol AcrossLayouts(IReadOnlyList<string>? first = null, IReadOnlyList<string>? second = null)
    {
        Check.That(
            first is null == second is null && first is not [] && second is not [],
            "both given or both left out",
            "not",
            "The two layouts"
        );
        Check.That(
            first?.Intersect(second!, StringComparer.OrdinalIgnoreCase).Any() != true,
            "without a common channel",
            "not",
            "The two layouts"
        );
        return Varied("disjoint layouts", (examples, _) =>
        {
            var (a, b) = first is null ? ChannelChoice.Halves(examples) : (first, second!);
            return [("A to B", a, b), ("B to A", b, a)];
        });
    }

    /// <summary>Repeats this protocol with so many channels, spread over the head, for training and testing alike.</summary>
    public Protocol WithChannelCounts(params IReadOnlyList<int> counts)
    {
        Check.That(
            counts.Count > 0 && counts.All(count => count > 0),
            "at least one, each above 0",
            string.Join(',', counts),
            "The channel counts"
        );
        return Varied($"{string.Join(", ", counts)} channels", (examples, seed) =>
            from count in counts.Distinct().Order()
            let kept = ChannelChoice.Spread(examples, count, seed)
            select (ConditionOf(count), kept, kept)
        );
    }

    /// <inheritdoc/>
    public override string ToString() => Description;

    internal static string ConditionOf(int channels) => channels == 1 ? "1 channel" : $"{channels} channels";

    /// <summary>What it tests on a task, if by design that is not new people; otherwise null.</summary>
    internal string? ScopeFor(EegTask task) =>
        Base?.ScopeFor(task) ?? Scope ?? (this == TaskFolds && task.PoolsSubjects ? "new runs of known people" : null);

    internal static Protocol UsualFor(EegTask task) => task.FoldCount > 0 ? TaskFolds : Split;

    internal Fold[] FoldsOf(ExampleSet examples, int seed) => [.. _folds(examples, seed)];

    private static IEnumerable<Fold> SplitFolds(ExampleSet examples, int seed)
    {
        var split = examples.SplitBySubject(3, 1, 1, seed);
        static Func<Example, bool> Among(ExampleSet? part)
        {
            var subjects = part!.Subjects.ToHashSet();
            return example => subjects.Contains(example.Subject);
        }

        return [new($"split {seed}", Among(split.Training), Among(split.Test)) { Validates = Among(split.Validation) }];
    }

    private static IEnumerable<Fold> OwnFolds(ExampleSet examples, int seed)
    {
        Check.That(
            examples.Task.FoldCount > 0,
            "that of a known data set, to have folds of its own",
            examples.Task.Name,
            "The task"
        );
        return Enumerable
            .Range(0, examples.Task.FoldCount)
            .Select(fold =>
            {
                var tested = examples.Fold(fold).Test.Select(example => example.Window.Recording.Identity).ToHashSet();
                bool Tests(Example example) => tested.Contains(example.Window.Recording.Identity);
                return new Fold($"{fold}", example => !Tests(example), Tests);
            });
    }

    private static string DatasetOf(Example example) => example.Window.Recording.Dataset ?? example.Window.Recording.Montage.Id;

    private static string[] Groups(ExampleSet examples, Func<Example, string> groupOf, string unit, int least = 2) =>
        examples.Select(groupOf).Distinct().Order(StringComparer.Ordinal).ToArray() is var groups && groups.Length >= least
            ? groups
            : throw new EegDataException(
                $"This protocol needs {least} {unit}, but the data have {groups.Length}. Add data, or choose another protocol, such as within-session."
            );

    private Protocol Varied(
        string description,
        Func<ExampleSet, int, IEnumerable<(string Name, IReadOnlyList<string> Training, IReadOnlyList<string> Test)>> conditions
    ) =>
        new(
            $"{description} within {Description}",
            (examples, seed) =>
                from condition in conditions(examples, seed)
                from fold in _folds(examples, seed)
                select fold.Condition is null
                    ? fold with
                    {
                        Condition = condition.Name,
                        TrainingChannels = condition.Training,
                        TestChannels = condition.Test,
                    }
                    : throw new ArgumentException("A protocol can vary the layouts or the number of channels, but not both."),
            UsualSeeds
        )
        {
            Base = this,
        };
}
