using System.Diagnostics;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Benchmarks.Speed;

/// <summary>The cases that need no libtorch.</summary>
internal static class SignalCases
{
    public static Montage Net(int channels) =>
        new(ChannelDictionary.ElectrodesOf("egi256").Take(channels).Select(electrode => new MontageChannel(electrode)));

    public static Measurement InMemoryRecipe(string edf)
    {
        var file = Recording.Open(edf);
        var recording = Recording.FromSamples(
            [.. file.Signals.Select(signal => signal.Label)],
            ReadAll(file),
            file.Signals[0].SamplingRateHz
        );
        return new(
            Measurement.Time(
                () =>
                {
                    var prepared = Recipe.Hear.Apply(recording);
                    prepared.Read(0, (int)prepared.SampleCount);
                },
                repeats: 3
            )
        );
    }

    /// <summary>The seconds for each window.</summary>
    public static Measurement RandomWindows(string shard)
    {
        const int Batches = 256,
            BatchSize = 32;
        var loader = new BatchLoader(
            [.. Corpus.Open(shard).Windows(4).Take(27 * BatchSize)],
            new() { BatchSize = BatchSize, JitterSeconds = 2 }
        );
        double[] seconds = Measurement.Time(
            () =>
            {
                foreach (var batch in loader.Read(0, Batches))
                    loader.Recycle(batch);
            },
            repeats: 3
        );
        return new(seconds.Select(all => all / (Batches * BatchSize)));
    }

    public static Measurement FirstBatch(string shards)
    {
        long start = Stopwatch.GetTimestamp();
        _ = new BatchLoader(Corpus.Open(shards).Windows(4)).Read().First();
        return new([Stopwatch.GetElapsedTime(start).TotalSeconds]);
    }

    public static Measurement Infomax(string array, int iterations)
    {
        var montage = Net(64);
        float[][] samples = ReadAll(
            Recording.Open(array, new() { SamplingRateHz = 200, Labels = [.. montage.Select(channel => channel.Name)] })
        );
        var infomax = new Infomax
        {
            MaxIterations = iterations,
            Tolerance = 0,
            Components = 64,
        };
        return new(Measurement.Time(() => Trace.Assert(infomax.Fit(samples, montage, 200).Iterations == iterations), repeats: 2));
    }

    private static float[][] ReadAll(Recording recording) => [.. recording.Signals.Select((_, signal) => recording.Read(signal))];
}
