using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Benchmarking;

/// <summary>One division of the examples, by rules that hold for the same recordings in any recipe.</summary>
internal sealed record Fold(string Name, Func<Example, bool> Trains, Func<Example, bool> Tests)
{
    public Func<Example, bool>? Validates { get; init; }

    /// <summary>Folds of one condition are averaged together.</summary>
    public string? Condition { get; init; }

    /// <summary>Whether it cuts recordings in time.</summary>
    public bool SplitsRecordings { get; init; }

    public IReadOnlyList<string>? TrainingChannels { get; init; }

    public IReadOnlyList<string>? TestChannels { get; init; }

    public DataSplit Divide(ExampleSet examples) =>
        new(
            On(TrainingChannels, examples.Subset(Trains)),
            Validates is null ? null : On(TrainingChannels, examples.Subset(Validates)),
            On(TestChannels, examples.Subset(Tests)),
            SplitsRecordings
        );

    private static ExampleSet On(IReadOnlyList<string>? channels, ExampleSet examples)
    {
        if (channels is null)
            return examples;
        var subsets = examples
            .Select(example => example.Window.Recording)
            .Distinct()
            .ToDictionary(whole => whole, whole => ChannelSubset.Of(whole, channels));
        return new(
            examples.Task,
            examples
                .Select(e => e with { Window = new(subsets[e.Window.Recording], e.Window.StartSample, e.Window.SampleCount) })
                .Where(example => example.Window.HasSignal),
            examples.Warnings
        );
    }
}
