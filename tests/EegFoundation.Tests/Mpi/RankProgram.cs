using System.Collections.Concurrent;
using EegFoundation.Checkpoints;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Mpi;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Tests.Training;
using EegFoundation.Training;

namespace EegFoundation.Tests.Mpi;

/// <summary>A user's own program under a launcher. It is this assembly's entry point, which spares another copy of libtorch.</summary>
internal static class RankProgram
{
    public static readonly string[] Models =
        ["hear-tiny", "eeg-x", "bendr-cluster", "bendr-gnn-cluster", "unieeg", "eegpt", "foundation-small"];

    public static int Main(string[] args)
    {
        using var world = MpiWorld.Join();
        try
        {
            Action<ProcessGroup, string> scenario = args[0] switch
            {
                "hear" => (ranks, folder) => TrainHear(ranks, folder),
                "work" => CountWork,
                "models" => TrainEveryModel,
                "leave" => LeaveEarly,
                _ => (ranks, _) =>
                    Trainer.Run(
                        [new(new ToyObjective())],
                        TorchTest.Simulated.Windows(2),
                        new() { Ranks = ranks, Seed = ranks.Rank }
                    ),
            };
            scenario(world, args[1]);
            return 0;
        }
        catch (EegDataException error)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }

    /// <summary>With uneven shares, accumulation, stochastic depth, a channel that drops out, augmentation and validation.</summary>
    public static void TrainHear(ProcessGroup ranks, string folder, int pieces = 1)
    {
        var whole = Samples.Simulate(7, Samples.Clinical, seconds: 24);
        float[][] samples = [.. whole.Signals.Select((_, signal) => whole.Read(signal))];
        samples[2].AsSpan(0, samples[2].Length / 2).Clear();
        var faulty = Recording.FromSamples(
            [.. whole.Signals.Select(signal => signal.Label)],
            samples,
            250,
            whole.Annotations,
            "faulty"
        );
        var corpus = new Corpus([Recipe.Hear.Apply(faulty), .. TorchTest.Simulated.Recordings.Take(3)]);

        var pretraining = TorchTest.QuickPretraining with
        {
            BatchSize = 5,
            Accumulation = 2,
            Steps = 8,
            Pieces = pieces,
            Ranks = ranks,
        };
        using var pretrained = Pretrainer
            .RunAsync(TorchTest.Small, corpus, pretraining with { OutputFolder = Path.Combine(folder, "pretrained") })
            .Result;
        var examples = TorchTest.Hands.Examples(corpus);
        var split = new DataSplit(
            examples.Subset(example => example.Window.Recording != corpus.Recordings[3]),
            examples.Subset(example => example.Window.Recording == corpus.Recordings[3])
        );
        var tuning = TorchTest.QuickTuning with
        {
            BatchSize = 5,
            Steps = 8,
            Pieces = pieces,
            Ranks = ranks,
            OutputFolder = Path.Combine(folder, "tuned"),
        };
        using var tuned = FineTuner.RunAsync(pretrained, split, tuning).Result;
        tuned.Save(Path.Combine(folder, $"rank-{ranks.Rank}"));
    }

    /// <summary>Writes a line for each run, with all that must be equal on the ranks.</summary>
    private static void TrainEveryModel(ProcessGroup ranks, string folder)
    {
        using var log = File.CreateText(Path.Combine(folder, $"rank-{ranks.Rank}.txt"));
        void Run(string name, IReadOnlyList<Objectives.TrainingStage> stages, IReadOnlyList<Window> windows, int batch)
        {
            var figures = new List<string>();
            var summary = Trainer.Run(
                stages,
                windows,
                new()
                {
                    Steps = 3,
                    BatchSize = batch,
                    Ranks = ranks,
                    Precision = Precision.Fp32,
                },
                new Listener<TrainingProgress>(step => figures.AddRange(step.Figures.Select(figure => $"{figure}")))
            );
            string state = SafeTensors.Checksum(
                Weights.Of(stages.Select((stage, index) => ($"{index}", (nn.Module?)stage.Objective)))
            );
            log.WriteLine($"{name} skipped {summary.SkippedSteps} {state} {string.Concat(figures)}");
        }

        // Other first weights on each rank; and a batch of one leaves rank 1 without a window.
        foreach (string name in Models)
        {
            var preset = name == "hear-tiny" ? TorchTest.Small : ModelCatalog.Preset(name);
            var corpus = TargetPlan.Complete(new([preset.Recipe.Apply(Samples.Simulate(0))]));
            using var model = EegModel.Create(preset, seed: ranks.Rank);
            var stages = ModelCatalog.PretrainingOptionsOf(name).Method!.CreateStages(model.Encoder);
            Run(name, stages, corpus.Windows(2), batch: 3);
            Run(name, stages, corpus.Windows(2), batch: 1);
        }

        Run(
            "toy",
            [new(new ToyObjective { Diverges = call => call == 2 && ranks.Rank == 1 })],
            TorchTest.Simulated.Windows(2),
            batch: 4
        );
    }

    /// <summary>
    /// Writes the most threads that nested loops had at once, and how many of seven windows a validation computed here.
    /// </summary>
    private static void CountWork(ProcessGroup ranks, string folder)
    {
        int busy = 0, computed = 0;
        var seen = new ConcurrentBag<int>();
        ThreadPool.SetMinThreads(32, 32);
        Workers.Run(6, _ => Workers.Run(6, _ =>
        {
            seen.Add(Interlocked.Increment(ref busy));
            Thread.Sleep(20);
            Interlocked.Decrement(ref busy);
        }));

        using var model = EegModel.Create(TorchTest.Small);
        Window[] windows = [.. TorchTest.Simulated.Windows(2).Skip(9).Take(7)];
        float[][] shared = [];
        double Validate(Backend backend)
        {
            shared = Inference.Run(model.Encoder, backend, windows, output =>
            {
                computed += (int)output.Pooled.shape[0];
                return output.Pooled;
            });
            return 0;
        }

        var head = new RegressionHead(model.Encoder.Width);
        static float[][] Targets(Objectives.TrainingBatch batch) => [.. batch.Indices.Select(_ => new[] { 1f })];
        var tuning = new SupervisedObjective(model.Encoder, head, Targets, frozen: true, new(0, 0));
        Trainer.Run([new(tuning) { Validate = Validate }], windows, TorchTest.QuickTuning with { Steps = 1, Ranks = ranks });
        double error = shared.Zip(model.Embed(windows), Samples.LargestDifference).Max();
        string counts = $"{seen.Max()} threads, {computed} windows, {error < 1e-5}";
        File.WriteAllText(Path.Combine(folder, $"rank-{ranks.Rank}.txt"), counts);
    }

    private static void LeaveEarly(ProcessGroup ranks, string folder) =>
        Trainer.Run(
            [new(new ToyObjective())],
            TorchTest.Simulated.Windows(2),
            new() { Ranks = ranks },
            new Listener<TrainingProgress>(step =>
                _ = ranks.Rank == 1 && step.Step == 2 ? throw new EegDataException("Planted.") : 0
            )
        );
}
