using System.Diagnostics;
using EegFoundation.Encoders.Hear;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;
using EegFoundation.Streaming;
using EegFoundation.Tokenizers;
using EegFoundation.Training;
using static TorchSharp.torch;

namespace EegFoundation.Benchmarks.Speed;

/// <summary>The cases that run a model, on simulated recordings.</summary>
internal static class ModelCases
{
    private const string Cap =
        "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 AF3 AF4 FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 PO3 PO4 Oz";

    private static readonly Dictionary<string, string> Hands = new() { ["left"] = "left", ["right"] = "right" };

    /// <summary>Supervised steps of HEAR-tiny through the trainer, reading from a shard.</summary>
    public static Measurement Step(int channels, int seconds, int batch, Precision precision) =>
        WithShards(Recipe.Hear, [Simulate(SignalCases.Net(channels), seconds * (2 * batch + 8), seconds)], corpus =>
        {
            var examples = EegTask.FromEvents(Hands, 0, seconds).Examples(corpus);
            var kept = examples.Take(examples.Count / batch * batch).ToHashSet();
            var options = new FineTuningOptions
            {
                Steps = seconds > 4 ? 3 : 12,
                BatchSize = batch,
                MaxTokens = int.MaxValue,
                ChannelDropout = 0,
                BackgroundMixing = 0,
                Precision = precision,
            };
            var clock = new StepClock();
            using var start = EegModel.Create(HearOptions.Tiny with { Rhythms = false });
            using var model = FineTuner.RunAsync(start, new(examples.Subset(kept.Contains)), options, clock).Result;
            return clock.Result(model.Training!);
        });

    /// <summary>A preset's own batch on 19 channels.</summary>
    public static Measurement Pretraining(string name, ProcessGroup ranks)
    {
        var architecture = ModelCatalog.Preset(name);
        return WithShards(architecture.Recipe, [Simulate(Electrodes(19), 256, 4)], corpus =>
        {
            var clock = new StepClock();
            using var model = Pretrainer
                .RunAsync(architecture, corpus, ModelCatalog.PretrainingOptionsOf(name) with { Steps = 30, Ranks = ranks }, clock)
                .Result;
            return clock.Result(model.Training!);
        });
    }

    public static Measurement OneWindow(Precision precision)
    {
        using var model = EegModel.Create(HearOptions.Tiny with { Rhythms = false });
        model.MoveTo(Backend.Select(DeviceChoice.Cpu, precision));
        var window = new EegBatch(randn(1, 19, 800) * 0.2, Electrodes(19), computeType: model.Backend.ComputeType);
        using var noGradient = no_grad();
        return new(
            Measurement.Time(
                () =>
                {
                    using var scope = NewDisposeScope();
                    model.Encoder.call(window);
                },
                repeats: 200,
                warmUp: 400
            )
        );
    }

    public static Measurement Morlet()
    {
        using var transform = new MorletTransform(200, [.. Enumerable.Range(2, 48).Select(hz => (double)hz)], hz => hz / 2);
        using var samples = randn(32, 19, 800);
        return new(Measurement.Time(() => transform.call(samples).Dispose(), repeats: 5));
    }

    /// <summary>The time for a second of signal, pushed in chunks of 20 ms.</summary>
    public static Measurement Stream(string name)
    {
        const int Chunk = 5,
            ChunksPerSecond = 50;
        var architecture = ModelCatalog.Preset(name);
        var recording = Simulate(Electrodes(32), 40, 4);
        var corpus = new Corpus([(architecture.Recipe with { Causal = true }).Apply(recording)]);
        var task = EegTask.Segmenting(
            Hands,
            new()
            {
                WindowSeconds = 2,
                StrideSeconds = 0.06,
                EventSeconds = 1,
            }
        );
        using var start = EegModel.Create(architecture);
        using var model = FineTuner
            .RunAsync(start, new(task.Examples(corpus)), FineTuningOptions.Segmentation with { Steps = 2 })
            .Result;

        var stream = new StreamingSegmenter(
            model,
            [.. recording.Signals.Select(signal => signal.Label)],
            recording.Signals[0].SamplingRateHz
        );
        float[][] samples = [.. recording.Signals.Select((_, signal) => recording.Read(signal))];
        int at = 0;
        return new(
            Measurement.Time(
                () =>
                {
                    for (int chunk = 0; chunk < ChunksPerSecond; chunk++, at += Chunk)
                        stream.Push([.. samples.Select(channel => channel[at..(at + Chunk)])]);
                },
                repeats: 20,
                warmUp: 10
            )
        );
    }

    /// <summary>What libtorch reaches at best: its fastest products, and a copy that does not fit in the cache.</summary>
    public static Measurement Hardware()
    {
        const int Side = 2048;
        using var scope = NewDisposeScope();
        var (square, large) = (randn(Side, Side), randn(1 << 27));
        var (half, target) = (square.to_type(ScalarType.BFloat16), zeros_like(large));
        var (image, kernel) = (square.view(1, 1, Side, Side).permute(0, 3, 1, 2), square.view(Side, Side, 1, 1));
        static double Best(Action work) => Measurement.Time(work, repeats: 5).Min();
        double seconds = Best(() => nn.functional.conv2d(image, kernel).Dispose()),
            gigaflop = 2e-9 * Side * Side * Side;
        return new Measurement([seconds])
            .With("float32 GFLOP/s", gigaflop / seconds)
            .With("bfloat16 GFLOP/s", gigaflop / Best(() => half.matmul(half).Dispose()))
            .With("copied GB/s", 4e-9 * large.numel() / Best(() => target.copy_(large)));
    }

    public static Montage Electrodes(int count) => Montage.FromLabels(Cap.Split(' ')[..count]);

    private static Recording Simulate(Montage montage, int seconds, double trialSeconds) =>
        EegSimulator.Simulate(
            new()
            {
                Montage = montage,
                Seconds = seconds,
                TrialSeconds = trialSeconds,
                SamplingRateHz = 250,
            }
        );

    private static Measurement WithShards(Recipe recipe, Recording[] recordings, Func<Corpus, Measurement> measure)
    {
        string folder = Directory.CreateTempSubdirectory("eegfm-speed").FullName;
        try
        {
            foreach (var (index, recording) in recordings.Index())
                Signals.Formats.EdfWriter.Write(recording, Path.Combine(folder, "raw", $"sub-{index}.edf"));
            PrepareOptions options = new()
            {
                Channels = new() { System = recordings[0].Signals[0].Label == "E1" ? "egi256" : null },
            };
            return measure(Corpus.Prepare([Path.Combine(folder, "raw")], recipe, Path.Combine(folder, "shards"), options).Corpus);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    /// <summary>Leaves out the first steps, which compile and tune.</summary>
    private sealed class StepClock : IProgress<TrainingProgress>
    {
        private readonly List<long> _ends = [];

        public void Report(TrainingProgress value) => _ends.Add(Stopwatch.GetTimestamp());

        public Measurement Result(TrainingSummary summary) =>
            new Measurement(
                _ends
                    .Zip(_ends.Skip(1), Stopwatch.GetElapsedTime)
                    .Skip(Math.Min(6, _ends.Count / 2) - 1)
                    .Select(step => step.TotalSeconds)
            ).With("% waiting for data", 100 * summary.WaitedForData / summary.Elapsed);
    }
}
