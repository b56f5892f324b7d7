using System.Text.Json;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.TestSupport;

/// <summary>Small signals and recordings, all simulated.</summary>
internal static class Samples
{
    public const string Central = "C3 Cz C4";
    public const string Around = "FC3 FC4 CP3 CP4 Oz";

    public const string Clinical = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2";

    public static Montage Montage(string labels) => Signals.Channels.Montage.FromLabels(labels.Split(' '));

    public static Recording Simulate(int seed, string labels = Central, int seconds = 12) =>
        EegSimulator.Simulate(
            new()
            {
                Montage = Montage(labels),
                Seed = seed,
                Seconds = seconds,
                TrialSeconds = 2,
            }
        );

    /// <summary>Writes a recording with planted task switches, and returns its path.</summary>
    public static string WriteWithSwitches(string path)
    {
        var options = new SimulationOptions
        {
            Montage = Montage(Clinical),
            Seconds = 90,
            SwitchSeconds = 15,
        };
        EdfWriter.Write(EegSimulator.Simulate(options), path);
        return path;
    }

    /// <summary>Writes sub-SEED.edf into a folder.</summary>
    public static string WriteEdf(string folder, int seed, string labels = Central, int seconds = 12)
    {
        string path = Path.Combine(folder, $"sub-{seed}.edf");
        EdfWriter.Write(Simulate(seed, labels, seconds), path);
        return path;
    }

    public static float[] Noise(int length, int seed, float amplitude = 50)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, length).Select(_ => amplitude * (2 * random.NextSingle() - 1))];
    }

    public static float[] Sine(double hz, double rate, double seconds, double amplitude = 20) =>
        [.. Enumerable.Range(0, (int)(rate * seconds)).Select(i => (float)(amplitude * Math.Sin(Math.Tau * hz * i / rate)))];

    public static double Rms(IEnumerable<float> values) => Math.Sqrt(values.Average(value => (double)value * value));

    public static double Correlation(IEnumerable<float> first, IEnumerable<float> second) =>
        MathNet.Numerics.Statistics.Correlation.Pearson(
            first.Select(value => (double)value),
            second.Select(value => (double)value)
        );

    public static float[] Minus(this float[] left, float[] right) => [.. left.Zip(right, (a, b) => a - b)];

    public static float[][] ReadAll(this Signals.Preprocessing.PreparedRecording recording) =>
        recording.Read(0, (int)recording.SampleCount);

    public static double LargestDifference(IReadOnlyList<float> first, IReadOnlyList<float> second)
    {
        first.Count.Should().Be(second.Count);
        return first.Zip(second, (a, b) => Math.Abs((double)a - b)).Aggregate(Math.Max);
    }

    public static T As<T>(this JsonElement element, string property) => element.GetProperty(property).Deserialize<T>()!;
}

/// <summary>Reports on the caller's thread, unlike <see cref="Progress{T}"/>.</summary>
internal sealed class Listener<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
