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
        foreach (
            var detector in new TaskSwitchDetector[]
            {
                new(),
                new() { EarliestShiftOnly = false, ThresholdDeviations = 5 },
            }
        )
        {
            Console.WriteLine($"Threshold {detector.ThresholdDeviations}, earliest shift only: {detector.EarliestShiftOnly}");
            Score("planted", planted, detector);
            Score("planted, with blinks", planted with { BlinksPerMinute = 8 }, detector);
            Score("planted, without the dip", planted with { SwitchDip = 0 }, detector);
            Score("stationary", planted with { SwitchSeconds = null }, detector);
        }
    }

    /// <summary>The share of the detections that follow a cue within a second, against that of the same detections moved at random.</summary>
    public static void Cued(string folder)
    {
        const int Shifts = 2000;
        var runs = Directory
            .GetFiles(folder, "*.edf", SearchOption.AllDirectories)
            .Order()
            .Select(path => Recipe.Bendr.Apply(Recording.Open(path)))
            .Where(run => run.Events.Count > 1)
            .Select(run =>
                (
                    Found: Middles(new TaskSwitchDetector().Detect(run)),
                    Cues: run.Events.Select(e => e.OnsetSeconds).ToArray(),
                    Seconds: run.SampleCount / 256.0
                )
            )
            .ToArray();
        double Share(Func<double> shift) =>
            runs.SelectMany(run =>
                    shift() is var moved
                        ? run
                            .Found.Select(time => (time + moved * run.Seconds) % run.Seconds)
                            .Select(time => run.Cues.Any(cue => time - cue is >= 0 and < 1))
                        : []
                )
                .Average(follows => follows ? 1 : 0);

        var random = new Random(0);
        double actual = Share(() => 0);
        double[] chance = [.. Enumerable.Range(0, Shifts).Select(_ => Share(random.NextDouble))];
        Console.WriteLine(
            $"{runs.Length} runs, {runs.Sum(run => run.Cues.Length)} cues, {runs.Sum(run => run.Found.Length)} detections: {actual:P0} within 1 s after a cue; "
                + $"at random {chance.Mean():P0} ± {chance.StandardDeviation():P0}; one-sided p = {(chance.Count(share => share >= actual) + 1.0) / (Shifts + 1):0.000}"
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
