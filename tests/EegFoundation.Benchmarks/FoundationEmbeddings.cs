using System.Diagnostics;
using System.Globalization;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Evaluation;
using EegFoundation.Pretrained;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Benchmarks;

/// <summary>
/// Writes the pooled vectors of every task's examples, with their classes, people and folds, for tests/benchmarks/foundation.py.
/// </summary>
internal static class FoundationEmbeddings
{
    private const string RandomPrefix = "random-";
    private const int FoldsOfPeople = 4;

    // As `eegfm benchmark --across-layouts` parts them.
    private static readonly string[] ClinicalHalves = ["F3 F8 F7 T7 O2 Pz C4 Cz Fp2 O1", "Fz F4 Fp1 P7 P8 P3 P4 C3 T8"],
        HeadsetHalves = ["AF4 F3 F7 FC6 P7 P8 O1", "F4 AF3 FC5 F8 T7 O2 T8"];

    private static readonly (string Task, string Dataset, string[] Halves)[] Tasks =
    [
        ("workload", "eegmat", ClinicalHalves),
        ("ssvep", "ssvep-exo", []),
        ("adhd", "adhd", ClinicalHalves),
        ("epilepsy", "epilepsy-gb", HeadsetHalves),
        ("motor", "eegmmidb", []),
        ("p300", "muse-p300", []),
    ];

    /// <param name="data">Holds a folder for each data set.</param>
    /// <param name="work">For the shards and the arrays.</param>
    /// <param name="name">foundation-small, random-SEED, or the folder of a checkpoint.</param>
    public static void Write(string data, string work, string name)
    {
        using var model =
            name == FoundationSmall.Name ? FoundationSmall.Load()
            : name.StartsWith(RandomPrefix, StringComparison.Ordinal) ? EegModel.Create(FoundationOptions.Small, NumberIn(name))
            : EegModel.Load(name);
        foreach (var (task, dataset, halves) in Tasks)
        {
            foreach (var (layout, channels) in halves.Prepend(null).Index())
            {
                string raw = Path.Combine(data, dataset),
                    part = $"{task}-{layout}";
                var options = new PrepareOptions { Channels = new() { Only = channels?.Split(' ') } };
                var corpus = Corpus.Prepare([raw], Recipe.Foundation, Path.Combine(work, "shards", part), options).Corpus;
                var examples = (
                    EegTask.Names.Contains(task)
                        ? EegTask.Named(task)
                        : EegTask.FromLabelTable(Path.Combine(raw, "participants.tsv"), 4, "group")
                ).Examples(corpus);
                ResultFiles.WriteNpy(Path.Combine(work, $"{part}.npy"), Describe(examples));

                var before = Process.GetCurrentProcess().TotalProcessorTime;
                float[][] vectors = model.Embed([.. examples.Select(example => example.Window)]);
                var each = (Process.GetCurrentProcess().TotalProcessorTime - before) / examples.Count;
                Console.WriteLine($"{part}: {each.TotalMilliseconds:0.00} ms of processor time a window");
                ResultFiles.WriteNpy(Path.Combine(work, $"{part}-{Path.GetFileName(name)}.npy"), vectors);
            }
        }
    }

    private static float[][] Describe(ExampleSet examples)
    {
        string[] people = [.. examples.Subjects.Order(StringComparer.Ordinal)];
        var folds = Enumerable
            .Range(0, examples.Task.FoldCount)
            .SelectMany(fold => examples.Fold(fold).Test.Select(example => KeyValuePair.Create(example, fold)))
            .ToDictionary();
        float FoldOf(Example example) => folds.GetValueOrDefault(example, Array.IndexOf(people, example.Subject) % FoldsOfPeople);
        return [.. examples.Select(example => new[] { (float)example.Target, NumberIn(example.Subject), FoldOf(example) })];
    }

    private static int NumberIn(string name) => int.Parse(name.Where(char.IsAsciiDigit).ToArray(), CultureInfo.InvariantCulture);
}
