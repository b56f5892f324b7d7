using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding.Fitting;

/// <summary>What a label belongs to, if that is more than a window.</summary>
internal enum Wholes
{
    None,
    Recordings,
    People,
}

internal static class WholesExtensions
{
    public static Wholes WholesOf(this ExampleSet examples) =>
        Grouping.HasOneLabelEach(examples, example => example.Subject) ? Wholes.People
        : Grouping.HasOneLabelEach(examples, example => example.Window.Recording.Source) ? Wholes.Recordings
        : Wholes.None;

    public static string NameOf(this Wholes wholes, Example example) =>
        wholes == Wholes.People ? example.Subject : example.Window.Recording.Source;

    /// <summary>The mean scores of each whole among some rows. One whose label changes counts once for each label.</summary>
    public static (string Name, int Windows, float[] Scores, double Target)[] Pool(
        this Wholes wholes,
        IReadOnlyList<Example> examples,
        IEnumerable<int> rows,
        Func<int, float[]> scoresOf
    ) =>
        [
            .. from row in rows
            where wholes != Wholes.None
            group scoresOf(row) by (Name: wholes.NameOf(examples[row]), examples[row].Target) into same
            let mean = same.First().Select((_, output) => same.Average(scores => scores[output])).ToArray()
            select (same.Key.Name, same.Count(), mean, same.Key.Target),
        ];
}
