using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Samples;

/// <summary>The user's recordings, or simulated ones on two caps.</summary>
public sealed class SampleData(Notebook notebook, string? folder, string[]? events)
{
    private static readonly string[] Caps =
    [
        "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2",
        "AF3 AF4 FC3 FC4 C3 C4 CP3 CP4 Pz Oz",
    ];

    public bool IsSimulated => folder is null;

    /// <summary>Prepares the recordings into shards. <paramref name="change"/> alters the simulation.</summary>
    public Corpus Prepare(Recipe recipe, Func<SimulationOptions, SimulationOptions>? change = null)
    {
        // Each source gets shards of its own, so that a second run with other data cannot mix them.
        string name = folder is null
            ? (notebook.IsShort ? "simulated-short" : "simulated")
            : Path.GetFullPath(folder).Replace(Path.DirectorySeparatorChar, '_').Replace(':', '_');
        foreach (
            int person in Enumerable.Range(
                0,
                folder is not null ? 0
                    : notebook.IsShort ? 4
                    : 10
            )
        )
        {
            var simulation = new SimulationOptions
            {
                Montage = Montage.FromLabels(Caps[person % Caps.Length].Split(' ')),
                Seconds = notebook.IsShort ? 24 : 90,
                TrialSeconds = 2,
                Seed = person,
            };
            EdfWriter.Write(
                EegSimulator.Simulate(change?.Invoke(simulation) ?? simulation),
                notebook.PathOf(name, $"sub-{person}.edf")
            );
        }

        var corpus = Corpus.Prepare([folder ?? notebook.PathOf(name)], recipe, notebook.PathOf($"shards-{name}")).Corpus;
        notebook.Print(
            $"{corpus.Recordings.Count} {(IsSimulated ? "simulated " : "")}recordings of {corpus.Subjects.Count} subjects on {corpus.Montages.Count} layouts, "
                + $"{corpus.Duration.TotalMinutes:0.#} minutes"
        );
        return corpus;
    }

    /// <summary>Two seconds after each of <see cref="Events"/>; or the task of a public data set that the recordings belong to.</summary>
    public EegTask TaskOf(Corpus corpus) =>
        (events is null ? EegTask.Names.Select(EegTask.Named).FirstOrDefault(task => Suits(task, corpus)) : null)
        ?? EegTask.FromEvents(Events(corpus), 0, 2);

    /// <summary>Those that the user named, or the two commonest, each as a class of its own.</summary>
    public Dictionary<string, string> Events(Corpus corpus)
    {
        var commonest = corpus
            .Recordings.SelectMany(recording => recording.Events)
            .Select(each => each.Text.Trim())
            .Where(text => !IsSimulated || text is "left" or "right" or "target" or "non-target")
            .CountBy(text => text)
            .OrderByDescending(text => text.Value)
            .Select(text => text.Key);
        return (events ?? [.. commonest.Take(2)]) is [_, ..] chosen
            ? chosen.Distinct().ToDictionary(text => text)
            : throw new EegDataException(
                $"The recordings in {folder} have no events, which this sample needs. Give a folder with markers."
            );
    }

    /// <summary>Holds out a quarter of the subjects, or of the recordings where there is only one subject.</summary>
    public static DataSplit Split(ExampleSet examples) =>
        examples.Subjects.Count > 1 ? examples.SplitBySubject(3, 0, 1) : examples.SplitByRecording(3, 0, 1);

    /// <summary>What may be pretrained on: all but the test part.</summary>
    public static Corpus WithoutTest(Corpus corpus, DataSplit split) =>
        new(
            corpus.Recordings.Where(recording =>
                split.Training.Subjects.Intersect(split.Test!.Subjects).Any()
                    ? split.Test!.All(example => example.Window.Recording != recording)
                    : !split.Test!.Subjects.Contains(recording.Subject)
            )
        );

    private static bool Suits(EegTask task, Corpus corpus)
    {
        try
        {
            return task.Examples(corpus).Count > 0;
        }
        catch (EegDataException)
        {
            return false;
        }
    }
}
