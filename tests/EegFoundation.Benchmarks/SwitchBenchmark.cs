using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;
using EegFoundation.Signals.TaskSwitches;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Benchmarks;

/// <summary>The task-switch detector against switches that are known.</summary>
internal static class SwitchBenchmark
{
    private const double ToleranceSeconds = 0.5;

    // The band-power search can place a switch this long before the jump that it began from.
    private static readonly double Reach = new TaskSwitchDetector().SearchSeconds;
    private static readonly TaskSwitchDetector[] Detectors =
    [
        new(), new() { EarliestShiftOnly = false, ThresholdDeviations = 5 },
    ];
    private const int Recordings = 10;

    public static void Planted()
    {
        var planted = new SimulationOptions
        {
            Montage = Montage.FromLabels("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".Split(' ')),
            Seconds = 300,
            SwitchSeconds = 20,
            BlinksPerMinute = 0,
            Desynchronisation = 0,
            EvokedMicrovolts = 0,
        };
        foreach (var detector in Detectors)
        {
            Console.WriteLine($"Threshold {detector.ThresholdDeviations}, earliest shift only: {detector.EarliestShiftOnly}");
            Score("planted", planted, detector);
            Score("planted, with blinks", planted with { BlinksPerMinute = 8 }, detector);
            Score("planted, without the dip", planted with { SwitchDip = 0 }, detector);
            Score("stationary", planted with { SwitchSeconds = null }, detector);
        }
    }

    /// <summary>
    /// Detections in the task runs against their cues, and in each person's baseline runs, joined in turns, against the joints.
    /// </summary>
    public static void Cued(string folder)
    {
        var runs = Directory.GetFiles(folder, "*.edf", SearchOption.AllDirectories).Order().Select(path => Recording.Open(path))
            .ToArray();
        var baselines = runs.Where(run => run.Annotations.Count <= 1).Chunk(2);
        PreparedRecording[] tasks = [.. runs.Where(run => run.Annotations.Count > 1).Select(run => Recipe.Bendr.Apply(run))],
            joined = [.. baselines.Select(pair => Recipe.Bendr.Apply(Joined(pair[0], pair[1])))],
            control = [.. baselines.Select(pair => Recipe.Bendr.Apply(Joined(pair[0], pair[0])))];
        foreach (var detector in Detectors)
        {
            Console.WriteLine($"Threshold {detector.ThresholdDeviations}, earliest shift only: {detector.EarliestShiftOnly}");
            CompareWithChance("task runs", tasks, detector);
            CompareWithChance("eyes open and closed in turns", joined, detector);
            CompareWithChance("eyes open, joined alike", control, detector);
        }
    }

    /// <summary>
    /// Stretches of 12 s from two runs in turns, with an event at each joint. No stretch goes on from the one before.
    /// </summary>
    private static Recording Joined(Recording first, Recording second)
    {
        const int Seconds = 12, Stretches = 5;
        int length = (int)(Seconds * first.Signals[0].SamplingRateHz);
        float[] Channel(int index)
        {
            float[][] both = [first.Read(index), second.Read(index)];
            int Start(int turn) => (turn / 2 + 3 * (turn % 2)) % Stretches * length;
            return [.. Enumerable.Range(0, 2 * Stretches).SelectMany(turn => both[turn % 2].Skip(Start(turn)).Take(length))];
        }

        return Recording.FromSamples(
            [.. first.Signals.Select(signal => signal.Label)],
            [.. first.Signals.Select((_, index) => Channel(index))],
            first.Signals[0].SamplingRateHz,
            Enumerable.Range(1, 2 * Stretches - 1).Select(turn => new EegEvent(turn * Seconds, 0, "joint"))
        );
    }

    /// <summary>
    /// The share of the detections that lie near an event, against that of the same detections moved at random.
    /// </summary>
    private static void CompareWithChance(string name, PreparedRecording[] recordings, TaskSwitchDetector detector)
    {
        const int Shifts = 2000;
        double[][] found = [.. recordings.Select(recording => Middles(detector.Detect(recording)))];
        int Near(Func<double> shift) =>
            recordings
                .Zip(found, (run, times) =>
                {
                    double seconds = run.SampleCount / run.Recipe.SamplingRateHz, moved = shift() * seconds;
                    return times
                        .Select(time => (time + moved) % seconds)
                        .Count(time => run.Events.Any(cue => time >= cue.OnsetSeconds - Reach && time < cue.OnsetSeconds + 1));
                })
                .Sum();

        var random = new Random(0);
        int actual = Near(() => 0);
        double[] chance = [.. Enumerable.Range(0, Shifts).Select(_ => (double)Near(random.NextDouble))];
        Console.WriteLine(
            $"{name}: {recordings.Sum(run => run.Events.Count)} events, {found.Sum(times => times.Length)} detections, "
                + $"{actual} from {Reach} s before to 1 s after an event; "
                + $"at random {chance.Mean():0.0} ± {chance.StandardDeviation():0.0}; "
                + $"one-sided p = {(chance.Count(count => count >= actual) + 1.0) / (Shifts + 1):0.000}"
        );
    }

    private static double[] Middles(TaskSwitchResult result) =>
        [.. result.Switches.Select(found => found.OnsetSeconds + found.DurationSeconds / 2)];

    private static void Score(string name, SimulationOptions options, TaskSwitchDetector detector)
    {
        var (errors, planted, found) = (new List<double>(), 0, 0);
        var missed = new List<string>();
        foreach (int seed in Enumerable.Range(100, Recordings))
        {
            var recording = Recipe.Bendr.Apply(EegSimulator.Simulate(options with { Seed = seed }));
            var result = detector.Detect(recording);
            double[] times = Middles(result);
            found += times.Length;
            foreach (double truth in recording.Events.Where(e => e.Text == "switch").Select(e => e.OnsetSeconds))
            {
                planted++;
                if (
                    times.Select(time => Math.Abs(time - truth)).Append(double.PositiveInfinity).Min()
                    is <= ToleranceSeconds
                        and var error
                )
                {
                    errors.Add(error);
                }
                else
                {
                    missed.Add(
                        result
                            .Candidates.Where(c => Math.Abs(c.OnsetSeconds - truth) < 1)
                            .Max(c => (SwitchVerdict?)c.Verdict)
                            ?.ToString()
                            ?? "no candidate"
                    );
                }
            }
        }

        Console.WriteLine(
            $"{name}: {planted} planted, {found} found; precision {errors.Count / (double)found:0.00}, recall {errors.Count / (double)planted:0.00}, "
                + $"mean timing error {errors.Mean() * 1000:0} ms, {(found - errors.Count) / (Recordings * options.Seconds / 60.0):0.00} false alarms a minute; "
                + $"missed as {string.Join(", ", missed.CountBy(reason => reason))}"
        );
    }
}
