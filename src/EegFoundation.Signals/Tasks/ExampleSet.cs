using System.Collections;

namespace EegFoundation.Signals.Datasets;

/// <summary>Labelled windows of one task. Immutable. No split puts a sample on two sides.</summary>
public sealed class ExampleSet : IReadOnlyList<Example>
{
    private readonly Example[] _examples;

    internal ExampleSet(EegTask task, IEnumerable<Example> examples, IReadOnlyList<string> warnings) =>
        (Task, _examples, Warnings) = (task, [.. examples], warnings);

    /// <summary>The task that they belong to.</summary>
    public EegTask Task { get; }

    /// <summary>What was left out when they were cut.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The distinct subjects.</summary>
    public IReadOnlyList<string> Subjects => [.. _examples.Select(example => example.Subject).Distinct()];

    /// <inheritdoc/>
    public int Count => _examples.Length;

    /// <inheritdoc/>
    public Example this[int index] => _examples[index];

    /// <summary>The examples that meet a condition.</summary>
    public ExampleSet Subset(Func<Example, bool> keep) => new(Task, _examples.Where(keep), Warnings);

    /// <summary>Deals whole subjects into three parts in the given proportions, balancing their labels.</summary>
    /// <exception cref="EegDataException">There are fewer subjects than parts.</exception>
    public DataSplit SplitBySubject(int training, int validation, int test, int seed = 0) =>
        Split([training, validation, test], seed, example => example.Subject, "subjects");

    /// <summary>As <see cref="SplitBySubject"/>, with whole recordings. Scores then tell nothing about new people.</summary>
    /// <exception cref="EegDataException">There are fewer recordings than parts.</exception>
    public DataSplit SplitByRecording(int training, int validation, int test, int seed = 0) =>
        Split([training, validation, test], seed, example => example.Window.Recording.Source, "recordings");

    /// <summary>
    /// Cuts each recording into consecutive blocks for training, validation and test, and leaves out windows that would reach into a
    /// later block. Scores then hold only for the same people in the same sessions.
    /// </summary>
    /// <exception cref="EegDataException">Labels belong to whole recordings, or a part would be empty.</exception>
    public DataSplit SplitByTime(int training, int validation, int test)
    {
        int[] shares = [training, validation, test];
        RequireShares(shares);
        TimeBlocks.RequireChangingLabels(Task);
        var blocks = _examples
            .GroupBy(example => example.Window.Recording)
            .ToDictionary(same => same.Key, same => new TimeBlocks(same, shares));
        bool IsIn(int part, Example example) =>
            blocks[example.Window.Recording] is var own
            && own.Holds(part, example)
            && !Enumerable.Range(part + 1, 2 - part).Any(later => own.Touches(later, example));
        ExampleSet? Part(int part) => shares[part] == 0 ? null : Subset(example => IsIn(part, example));
        return new(Part(0)!, Part(1), Part(2), splitsRecordings: true);
    }

    /// <summary>The examples of some subjects, to test on, and those of all the others.</summary>
    /// <exception cref="EegDataException">A name is none of <see cref="Subjects"/>, or nobody is left.</exception>
    public (ExampleSet Others, ExampleSet Test) HoldOut(params IReadOnlyCollection<string> subjects)
    {
        Corpus.RequireSubjects(subjects, Subjects);
        return (Subset(example => !subjects.Contains(example.Subject)), Subset(example => subjects.Contains(example.Subject)));
    }

    /// <summary>One of the task's benchmark folds, counted from 0: its test examples and all the others.</summary>
    /// <exception cref="EegDataException">The data hold no example of that fold.</exception>
    public (ExampleSet Others, ExampleSet Test) Fold(int fold)
    {
        var benchmark =
            Task.Benchmark
            ?? throw new ArgumentException("Only the tasks of known data sets have folds. Split by subject instead.");
        Check.That(fold >= 0 && fold < benchmark.FoldCount, $"from 0 to {benchmark.FoldCount - 1}", fold);
        var ranks = Subjects
            .Order(StringComparer.Ordinal)
            .Index()
            .ToDictionary(subject => subject.Item, subject => subject.Index);
        bool IsTest(Example example) => benchmark.FoldOf(example.Window.Recording, ranks[example.Subject]) == fold;
        var test = Subset(IsTest);
        return test.Count > 0
            ? (Subset(example => !IsTest(example)), test)
            : throw new EegDataException(
                $"The data hold no example of fold {fold} of {Task.Name}. Prepare more of the data set, or choose another fold."
            );
    }

    /// <inheritdoc/>
    public IEnumerator<Example> GetEnumerator() => _examples.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Renumbers the classes as another task numbers those of the same names.</summary>
    internal ExampleSet InTermsOf(EegTask other)
    {
        if (Task.IsRegression)
            return this;
        int[] indices = [.. Task.Classes.Select(name => other.Classes.ToList().IndexOf(name))];
        return new(other, _examples.Select(example => example with { Target = indices[(int)example.Target] }), Warnings);
    }

    private static void RequireShares(int[] shares) =>
        Check.That(
            shares[0] > 0 && shares.All(share => share >= 0),
            "above 0 for training and not negative",
            string.Join(':', shares),
            "The proportions"
        );

    private DataSplit Split(int[] shares, int seed, Func<Example, string> groupOf, string unit)
    {
        RequireShares(shares);
        var groups = _examples.GroupBy(groupOf).OrderBy(group => group.Key, StringComparer.Ordinal).ToArray();
        int parts = shares.Count(share => share > 0);
        if (groups.Length < parts)
        {
            throw new EegDataException(
                $"A split of {string.Join(':', shares)} needs {parts} {unit}, but the data have {groups.Length}. "
                    + "Add data, split by recording or by time, or give a part the share 0."
            );
        }

        int[] sizes =
        [
            .. shares.Select(share =>
                share == 0 ? 0 : Math.Max(1, (int)Math.Round(groups.Length * (double)share / shares.Sum()))
            ),
        ];
        while (sizes.Sum() > groups.Length)
            sizes[Array.IndexOf(sizes, sizes.Max())]--;
        sizes[0] += groups.Length - sizes.Sum();

        // Each part takes evenly spaced places in a row that is sorted by label, where a group has just one.
        Seeds.Random(seed).Shuffle(groups);
        var ordered = groups.OrderBy(group =>
            group.All(e => e.Target == group.First().Target) ? group.First().Target : double.NegativeInfinity
        );
        var places = sizes
            .SelectMany((size, part) => Enumerable.Range(0, size).Select(i => (At: (i + 0.5) / size, Part: part)))
            .OrderBy(p => p.At);
        var partOf = ordered.Zip(places).ToDictionary(pair => pair.First.Key, pair => pair.Second.Part);

        ExampleSet? Part(int part) => sizes[part] == 0 ? null : Subset(example => partOf[groupOf(example)] == part);
        return new(Part(0)!, Part(1), Part(2));
    }
}
