namespace EegFoundation.Signals.Datasets;

/// <summary>Training, validation and test examples that share no signal.</summary>
public sealed class DataSplit
{
    /// <summary>Puts the parts together. A part that is not wanted is null.</summary>
    /// <exception cref="EegDataException">A part is empty, two parts share a recording, or their classes differ.</exception>
    public DataSplit(ExampleSet training, ExampleSet? validation = null, ExampleSet? test = null)
        : this(training, validation, test, splitsRecordings: false) { }

    /// <summary>Parts that were cut in time may share recordings, but no sample.</summary>
    internal DataSplit(ExampleSet training, ExampleSet? validation, ExampleSet? test, bool splitsRecordings)
    {
        (Training, Validation, Test) = (training, validation, test);
        ExampleSet[] parts = [.. new[] { training, validation, test }.OfType<ExampleSet>()];
        if (parts.Any(part => part.Count == 0))
            throw new EegDataException("A part of the split has no examples. Add data or leave the part out.");
        if (parts.Any(part => !part.Task.Classes.SequenceEqual(training.Task.Classes)))
            throw new EegDataException("The parts of the split have different classes. Cut them with one task.");

        if (splitsRecordings)
        {
            RequireNoOverlap(parts);
            return;
        }

        var shared = parts
            .SelectMany(part => part.Select(example => example.Window.Recording).DistinctBy(recording => recording.Identity))
            .GroupBy(recording => recording.Identity)
            .FirstOrDefault(same => same.Count() > 1);
        if (shared is not null)
        {
            throw new EegDataException(
                $"The recording {Wording.Some(shared.Select(r => r.Source).Distinct())} is in two parts of the split, which would leak "
                    + "its labels. Remove copies of a file, and split by subject or by recording."
            );
        }
    }

    /// <summary>What the model learns from.</summary>
    public ExampleSet Training { get; }

    /// <summary>What chooses the best epoch and stops training early, if anything.</summary>
    public ExampleSet? Validation { get; }

    /// <summary>What training never sees, if anything.</summary>
    public ExampleSet? Test { get; }

    private static void RequireNoOverlap(ExampleSet[] parts)
    {
        foreach (var (index, part) in parts.Index())
        {
            var covered = Stretch.Covering(part.Select(example => example.Window));
            var shared = parts
                .Skip(index + 1)
                .SelectMany(later => later)
                .FirstOrDefault(example =>
                    covered.GetValueOrDefault(example.Window.Recording.Identity)?.Any(Stretch.Of(example.Window).Overlaps) == true
                );
            if (shared is not null)
            {
                throw new EegDataException(
                    $"{shared.Window} is in two parts of the split, which would leak its label. Remove copies of a file."
                );
            }
        }
    }
}
