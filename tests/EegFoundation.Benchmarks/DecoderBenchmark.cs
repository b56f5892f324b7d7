using System.Diagnostics;
using EegFoundation.Decoding;
using EegFoundation.Pretrained;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using static System.FormattableString;

namespace EegFoundation.Benchmarks;

/// <summary>
/// Prints the tables of docs/decoding.md and docs/calibration.md. A fit draws no random numbers, so one run is enough.
/// </summary>
internal static class DecoderBenchmark
{
    private static readonly DecoderOptions Plain = new() { UsePretrained = false };

    private static readonly (string Task, string Folder)[] Tasks =
    [
        ("workload", "eegmat"),
        ("ssvep", "ssvep-exo"),
        ("motor", "eegmmidb"),
        ("p300", "muse-p300"),
        ("adhd", "adhd"),
        ("epilepsy", "epilepsy-gb"),
    ];

    /// <summary>
    /// The pretrained encoder has seen the signal of every fold but the first, so it is scored on that one alone.
    /// </summary>
    public static void Scores(string data)
    {
        Console.WriteLine("| Task | All folds | Aligned | Fold 0 | With the encoder | Aligned, with it | Mean estimate |");
        foreach (var (task, folder) in Tasks)
        {
            var folds = Folds(task, Path.Combine(data, folder));
            bool aligns = folds[0].Test.Task.FoldCount > 0;
            EegDecoder[] decoders = [.. folds.Select(fold => EegDecoder.Fit(fold.Others, Plain))];
            double[] plain = [.. decoders.Zip(folds, (decoder, fold) => Score(decoder, fold.Test))];
            Print(
                task,
                Spread(plain),
                aligns ? Spread([.. folds.Select(fold => Score(fold, Plain with { Align = true }))]) : "",
                plain[0],
                Score(folds[0], new()),
                aligns ? Score(folds[0], new() { Align = true }) : "",
                decoders.Average(decoder => task == "p300" ? decoder.Estimate.Auroc!.Value : decoder.Estimate.Score)
            );
        }
    }

    /// <summary>Fits on half of the electrodes and tests other people on the other half, both ways.</summary>
    public static void AcrossLayouts(string data)
    {
        Console.WriteLine("| Task | All folds | Fold 0 | With the encoder |");
        foreach (var (task, folder) in Tasks.Where(each => each.Task is "workload" or "adhd" or "epilepsy"))
        {
            var (first, second) = Halves(Folds(task, Path.Combine(data, folder))[0].Test[0].Window.Recording.Montage);
            var (a, b) = (Folds(task, Path.Combine(data, folder), first), Folds(task, Path.Combine(data, folder), second));
            double BothWays(int fold, DecoderOptions options) =>
                (Score((a[fold].Others, b[fold].Test), options) + Score((b[fold].Others, a[fold].Test), options)) / 2;
            double[] plain = [.. a.Select((_, fold) => BothWays(fold, Plain))];
            Print(task, Spread(plain), plain[0], BothWays(0, new()));
        }
    }

    /// <summary>
    /// Leaves out each person in turn. Calibration takes the earliest trials of each class, and the test is on all after the
    /// 32nd.
    /// </summary>
    public static void Calibration(string data)
    {
        int[] counts = [0, 8, 16, 32];
        Console.WriteLine("| Task | Model | 0 trials | 8 | 16 | 32 |");
        using var encoder = FoundationSmall.Load();
        foreach (var (task, folder) in Tasks.Where(each => each.Task is "motor" or "ssvep"))
        {
            ExampleSet Load(Recipe recipe) => EegTask.Named(task).Examples(Corpus.Load([Path.Combine(data, folder)], recipe));
            ExampleSet forDecoder = Load(Recipe.Fit),
                forNetwork = Load(encoder.Recipe);
            var rows = new Dictionary<string, List<double[]>>();
            void Add(string name, ExampleSet own, Func<ExampleSet, ExampleSet, double> score)
            {
                var later = own.Skip(counts[^1]).ToHashSet();
                var earliest = own.Take(counts[^1])
                    .GroupBy(example => example.Target)
                    .SelectMany(same => same.Index())
                    .OrderBy(each => each.Index)
                    .Select(each => each.Item);
                rows.TryAdd(name, []);
                rows[name]
                    .Add(
                        [
                            .. counts.Select(count =>
                                score(own.Subset(earliest.Take(count).ToHashSet().Contains), own.Subset(later.Contains))
                            ),
                        ]
                    );
            }

            foreach (string person in forDecoder.Subjects)
            {
                var (others, own) = forDecoder.HoldOut(person);
                var decoder = EegDecoder.Fit(others, Plain);
                Add("decoder", own, (trials, test) => Score(decoder.Calibrate(trials), test));
                Add(
                    "decoder of those trials alone",
                    own,
                    (trials, test) => trials.Count >= 5 * trials.Task.Classes.Count ? Score((trials, test), Plain) : double.NaN
                );

                (others, own) = forNetwork.HoldOut(person);
                using var network = LogisticProbe.Fit(encoder, others);
                Add("network", own, (trials, test) => Score(network.Calibrate(trials), test));
                Add(
                    "network of those trials alone",
                    own,
                    (trials, test) => trials.Count > 0 ? Score(LogisticProbe.Fit(encoder, trials), test) : double.NaN
                );
            }

            foreach (var (name, people) in rows)
                Print([task, name, .. counts.Select((_, index) => (object)people.Average(scores => scores[index]))]);
        }
    }

    /// <summary>Time and peak memory of a fit on noise of a given size, without the encoder. Windows last 4 s.</summary>
    public static void Scale(int channels, int windows)
    {
        const int WindowsInAFile = 30;
        var folder = Directory.CreateTempSubdirectory("eegfm-scale-");
        string[] labels = [.. Enumerable.Range(1, channels).Select(number => $"E{number}")];
        for (int file = 0; file < windows / WindowsInAFile; file++)
        {
            var random = new Random(file);
            float[][] signal =
            [
                .. labels.Select(_ => Enumerable.Range(0, WindowsInAFile * 512).Select(_ => 40 * random.NextSingle()).ToArray()),
            ];
            var cues = Enumerable.Range(0, WindowsInAFile).Select(i => new Signals.Recordings.EegEvent(4 * i, 0, $"{i % 2}"));
            Signals.Formats.EdfWriter.Write(
                Signals.Recordings.Recording.FromSamples(labels, signal, 128, cues),
                Path.Combine(folder.FullName, $"sub-{file}.edf")
            );
        }

        var reading = new PrepareOptions { Channels = new() { System = "egi256" } };
        var corpus = Corpus.Prepare([folder.FullName], Recipe.Fit, Path.Combine(folder.FullName, "shards"), reading).Corpus;
        var examples = EegTask.FromEvents(new Dictionary<string, string> { ["0"] = "0", ["1"] = "1" }, 0, 4).Examples(corpus);
        var before = Environment.CpuUsage.TotalTime;
        EegDecoder.Fit(examples, Plain);
        Console.WriteLine(
            Invariant(
                $"{channels} channels, {examples.Count} windows: {(Environment.CpuUsage.TotalTime - before).TotalSeconds:0.0} CPU seconds, {Process.GetCurrentProcess().PeakWorkingSet64 / 1e9:0.00} GB"
            )
        );
        folder.Delete(recursive: true);
    }

    private static (ExampleSet Others, ExampleSet Test)[] Folds(string task, string folder, string[]? channels = null)
    {
        var corpus = Corpus.Load([folder], Recipe.Fit, new() { Channels = new() { Only = channels } });
        if (EegTask.Names.Contains(task))
        {
            var named = EegTask.Named(task).Examples(corpus);
            return [.. Enumerable.Range(0, named.Task.FoldCount).Select(named.Fold)];
        }

        var examples = EegTask.FromLabelTable(Path.Combine(folder, "participants.tsv"), 4, "group").Examples(corpus);
        string[] people = [.. examples.Subjects.Order(StringComparer.Ordinal)];
        return [.. Enumerable.Range(0, 4).Select(fold => examples.HoldOut([.. people.Where((_, rank) => rank % 4 == fold)]))];
    }

    /// <summary>As <c>benchmark --across-layouts</c> deals them: the nearest two are parted, again and again.</summary>
    private static (string[], string[]) Halves(Montage montage)
    {
        var left = montage.OrderBy(channel => channel.Name, StringComparer.Ordinal).ToList();
        var (first, second) = (new List<string>(), new List<string>());
        for (bool turn = false; left.Count > 1; turn = !turn)
        {
            var (one, other) = left.SelectMany((a, index) => left.Skip(index + 1).Select(b => (a, b)))
                .MinBy(pair => pair.a.Electrode.Position.DistanceTo(pair.b.Electrode.Position));
            (turn ? second : first).Add(one.Name);
            (turn ? first : second).Add(other.Name);
            left.RemoveAll(channel => channel == one || channel == other);
        }

        return ([.. first, .. left.Select(channel => channel.Name)], [.. second]);
    }

    private static double Score((ExampleSet Others, ExampleSet Test) fold, DecoderOptions options) =>
        Score(EegDecoder.Fit(fold.Others, options), fold.Test);

    private static double Score(EegDecoder decoder, ExampleSet test) =>
        decoder.Evaluate(test).Values[test.Task.Name == "p300" ? "auroc" : "balanced_accuracy"];

    private static double Score(EegModel temporary, ExampleSet test)
    {
        using (temporary)
            return temporary.Evaluate(test).Values["balanced_accuracy"];
    }

    private static string Spread(double[] scores) =>
        Invariant(
            $"{scores.Average():0.000} ± {MathNet.Numerics.Statistics.Statistics.PopulationStandardDeviation(scores):0.00}"
        );

    private static void Print(params object[] cells) =>
        Console.WriteLine(
            $"| {string.Join(" | ", cells.Select(cell => cell is double score ? (double.IsNaN(score) ? "" : Invariant($"{score:0.000}")) : cell))} |"
        );
}
