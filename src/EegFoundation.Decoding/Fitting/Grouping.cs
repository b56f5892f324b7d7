using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// Divides the training examples into groups that tell nothing of each other, and deals those into folds to leave out.
/// </summary>
/// <param name="Unit">What the groups are.</param>
/// <param name="Groups">Of each example, numbered from 0.</param>
/// <param name="Folds">Of each example; <see cref="Nowhere"/> for one that overlaps the block before its own.</param>
internal sealed record Grouping(GroupUnit Unit, int[] Groups, int[] Folds)
{
    public const int Nowhere = -1;

    /// <summary>
    /// Leaving out each one and each two of five folds makes fifteen fits, and with the fit on everything they fill a
    /// <c>RidgePath</c>.
    /// </summary>
    public const int MostFolds = 5;

    /// <summary>One to test, one to choose on, and one to train on.</summary>
    public const int FewestFolds = 3;

    private const int EnoughGroups = 4;
    private const int Blocks = 2 * MostFolds;
    private const int FewestOfAClass = 5;
    private const int FewestValues = 15;

    public int FoldCount { get; } = Folds.Max() + 1;

    public int GroupCount => Groups.Max() + 1;

    /// <exception cref="EegDataException">There are too few examples, classes or groups.</exception>
    public static Grouping Of(ExampleSet examples)
    {
        RequireExamples(examples);
        bool named = examples.Any(example => example.HasKnownSubject);
        var people = Deal(examples, named ? GroupUnit.People : GroupUnit.Recordings, example => example.Subject);
        if (people.GroupCount > 1 && HasOneLabelEach(examples, example => example.Subject))
            return people.Serves(examples) ? people : throw TooFewPeople(examples, named);
        if (people.GroupCount >= EnoughGroups && people.Serves(examples))
            return people;
        var recordings = Deal(examples, GroupUnit.Recordings, example => example.Window.Recording.Source);
        return recordings.GroupCount >= EnoughGroups && recordings.Serves(examples) ? recordings
            : InBlocks(examples, byClass: false) is var blocks && blocks.Serves(examples) ? blocks
            : !examples.Task.IsRegression && InBlocks(examples, byClass: true) is var byClass && byClass.Serves(examples)
                ? byClass
            : throw new EegDataException(
                "The windows overlap so much, or the labels change so seldom, that no part of the data can be left out. Record more, or use a shorter window."
            );
    }

    public static bool HasOneLabelEach(IEnumerable<Example> examples, Func<Example, string> groupOf) =>
        examples.GroupBy(groupOf, example => example.Target).All(targets => targets.Min() == targets.Max());

    /// <summary>Whether, among some rows, something is left to learn from with any two folds left out.</summary>
    public bool Serves(ExampleSet examples, IEnumerable<int>? rows = null)
    {
        int[] dealt = [.. (rows ?? Enumerable.Range(0, examples.Count)).Where(row => Folds[row] != Nowhere)];
        bool Spread(IEnumerable<int> some) => some.Select(row => Folds[row]).Distinct().Count() >= FewestFolds;
        var byTarget = dealt.ToLookup(row => examples[row].Target);
        return examples.Task.IsRegression
            ? byTarget.Count > 1 && Spread(dealt)
            : byTarget.Count == examples.Task.Classes.Count && byTarget.All(Spread);
    }

    private static void RequireExamples(ExampleSet examples)
    {
        var counts = examples.CountBy(example => example.Target).ToDictionary();
        if (examples.Task.IsRegression)
        {
            if (examples.Count < FewestValues)
            {
                throw new EegDataException(
                    $"There are {examples.Count} examples, and a regression needs at least {FewestValues}. Add data."
                );
            }

            if (counts.Count == 1)
            {
                throw new EegDataException(
                    $"Every example has the value {Numbers.Write(examples[0].Target)}. Give examples with different values."
                );
            }

            return;
        }

        string[] scarce =
        [
            .. examples
                .Task.Classes.Index()
                .Where(each => counts.GetValueOrDefault(each.Index) < FewestOfAClass)
                .Select(each => $"\"{each.Item}\" has {counts.GetValueOrDefault(each.Index)}"),
        ];
        if (scarce.Length > 0)
        {
            throw new EegDataException(
                $"{(counts.Count == 1 ? "The examples are all of one class. " : "")}Each class needs at least {FewestOfAClass} examples, but "
                    + $"{string.Join(", ", scarce.Take(8))}. Add data, or leave such a class out.{string.Concat(examples.Warnings.Select(w => " " + w))}"
            );
        }
    }

    private static EegDataException TooFewPeople(ExampleSet examples, bool named)
    {
        string unit = named ? "people" : "recordings";
        var scarcest = examples
            .GroupBy(example => example.Target, example => example.Subject)
            .MinBy(same => same.Distinct().Count())!;
        string found = examples.Task.IsRegression
            ? $"at least {FewestFolds} {unit}, but there are {examples.Subjects.Count}"
            : $"at least {FewestFolds} {unit} of each class, but \"{examples.Task.Classes[(int)scarcest.Key]}\" has {scarcest.Distinct().Count()}";
        return new(
            $"Each of the {unit} has one label, so a decoder could merely learn to tell them apart. Ruling that out takes {found}. Add {unit}."
                + (
                    named
                        ? ""
                        : " If they are one person's, say so with --subject-pattern or a column \"subject\" in the table of labels."
                )
        );
    }

    /// <summary>In the order of their label, where they have one, so that every fold gets its share of each.</summary>
    private static Grouping Deal(ExampleSet examples, GroupUnit unit, Func<Example, string> groupOf)
    {
        double LabelOf(IEnumerable<Example> group) =>
            examples.Task.IsRegression ? group.Average(example => example.Target)
            : HasOneLabelEach(group, _ => "") ? group.First().Target
            : -1;
        var numbers = examples
            .GroupBy(groupOf)
            .OrderBy(LabelOf)
            .ThenBy(group => group.Key, StringComparer.Ordinal)
            .Index()
            .ToDictionary(each => each.Item.Key, each => each.Index);
        int[] groups = [.. examples.Select(example => numbers[groupOf(example)])];
        return new(unit, groups, [.. groups.Select(group => group % MostFolds)]);
    }

    private static Grouping InBlocks(ExampleSet examples, bool byClass)
    {
        int[] inTime =
        [
            .. Enumerable
                .Range(0, examples.Count)
                .OrderBy(row => examples[row].Window.Recording.Source, StringComparer.Ordinal)
                .ThenBy(row => examples[row].Window.StartSample),
        ];
        int[] groups = new int[examples.Count];
        int first = 0;
        foreach (int[] series in inTime.GroupBy(row => byClass ? examples[row].Target : 0).Select(same => same.ToArray()))
        {
            int count = Math.Min(series.Length, byClass ? MostFolds : Blocks);
            foreach (var (place, row) in series.Index())
                groups[row] = first + (int)((long)place * count / series.Length);
            first += count;
        }

        // Samples that two folds share would carry labels from one to the other.
        int[] folds = [.. groups.Select(group => group % MostFolds)];
        int last = inTime[0];
        foreach (int row in inTime.Skip(1))
        {
            var (earlier, later) = (examples[last].Window, examples[row].Window);
            if (
                folds[row] != folds[last]
                && later.Recording == earlier.Recording
                && later.StartSample < earlier.StartSample + earlier.SampleCount
            )
            {
                folds[row] = Nowhere;
            }
            else
            {
                last = row;
            }
        }

        return new(GroupUnit.Blocks, groups, folds);
    }
}
