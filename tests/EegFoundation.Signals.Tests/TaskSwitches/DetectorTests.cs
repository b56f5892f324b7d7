using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Signals.Tests.TaskSwitches;

public class DetectorTests
{
    private static readonly SimulationOptions Planted = new()
    {
        Montage = Samples.Montage("F3 Fz F4 C3 C4 Pz O1 O2"),
        Seconds = 150,
        SwitchSeconds = 15,
        BlinksPerMinute = 0,
        Desynchronisation = 0,
        EvokedMicrovolts = 0,
    };

    private static readonly PreparedRecording Prepared = Recipe.Bendr.Apply(EegSimulator.Simulate(Planted));

    [SkippableFact]
    public void Candidates_and_verdicts_equal_those_of_a_plain_version_in_SciPy()
    {
        using var folder = new TempFolder();
        string script = Path.Combine(Outside.Repository, "tests", "references", "task_switches.py");
        var theirs = System.Text.Json.JsonElement.Parse(Outside.Python(script, folder.Write("signals", Prepared.ReadAll()), "8"));

        var candidates = new TaskSwitchDetector().Detect(Prepared).Candidates;

        candidates.Select(c => (int)Math.Round(c.OnsetSeconds * 256)).Should().Equal(theirs.As<int[]>("samples"));
        Samples
            .LargestDifference([.. candidates.Select(c => (float)c.Distance)], theirs.As<float[]>("distances"))
            .Should()
            .BeLessThan(1e-5);
        candidates.Select(c => c.Verdict.ToString()).Should().Equal(theirs.As<string[]>("verdicts"));
        candidates.Select(c => c.Verdict).Distinct().Should().HaveCountGreaterThan(2);
    }

    [Fact]
    public void Planted_switches_are_found_and_labels_are_minus_one_in_them_alone()
    {
        var result = new TaskSwitchDetector { EarliestShiftOnly = false, ThresholdDeviations = 4 }.Detect(Prepared);

        double[] planted = [.. Prepared.Events.Where(e => e.Text == "switch").Select(e => e.OnsetSeconds)];
        static bool Near(EegEvent found, double time) => Math.Abs(found.OnsetSeconds + found.DurationSeconds / 2 - time) < 0.5;
        planted.Count(time => result.Switches.Any(found => Near(found, time))).Should().BeGreaterThan(planted.Length / 2);
        result.Switches.Count(found => planted.Any(time => Near(found, time))).Should().BeGreaterThan(result.Switches.Count / 2);
        Enumerable
            .Range(2, 10)
            .Average(seconds => planted.Count(time => result.Switches.Any(found => Near(found, time + seconds))))
            .Should()
            .BeLessThan(planted.Length / 8.0, "times between the switches are not hit by chance");
        int[] labels = result.Labels();
        labels.Count(label => label == -1).Should().Be((int)Math.Round(256 * result.Switches.Sum(e => e.DurationSeconds)));
        foreach (var (index, found) in result.Switches.Index())
            labels[((int)Math.Round(found.OnsetSeconds * 256) - 1)..][..2].Should().Equal(index, -1);
    }

    [Fact]
    public void With_the_papers_values_detections_lie_at_planted_switches_far_more_often_than_chance()
    {
        double[] planted = [.. Prepared.Events.Where(e => e.Text == "switch").Select(e => e.OnsetSeconds)];

        var found = new TaskSwitchDetector().Detect(Prepared).Switches;

        // Within half a second of a switch lies a fifteenth of the recording.
        found.Count.Should().BeGreaterThan(2);
        found.Average(each => planted.Any(time => Math.Abs(each.OnsetSeconds + 0.1 - time) < 0.5) ? 1 : 0)
            .Should()
            .BeGreaterThan(0.3);
    }

    [Fact]
    public void Every_option_changes_the_result()
    {
        var recording = Recipe.Bendr.Apply(
            EegSimulator.Simulate(Planted with { Seconds = 50, Montage = Samples.Montage("Fz C3 Pz O1") })
        );
        var usual = new TaskSwitchDetector { ThresholdDeviations = 0.5 };
        var before = usual.Detect(recording).Candidates;

        foreach (var option in typeof(TaskSwitchDetector).GetProperties())
        {
            var changed = usual with { };
            option.SetValue(
                changed,
                option.GetValue(usual) switch
                {
                    int => 1,
                    bool => false,
                    _ when option.Name.EndsWith("AfterSeconds", StringComparison.Ordinal) => 1.5,
                    _ when option.Name == nameof(usual.Epsilon) => 1e3,
                    _ when option.Name == nameof(usual.NearSeconds) => 0.01,
                    _ when option.Name.StartsWith("Decline", StringComparison.Ordinal) => option.Name
                    == nameof(usual.DeclineSeconds)
                        ? 0.2
                        : 0.0,
                    var value => (object)(
                        (double)value! * 0.6 + (option.Name.EndsWith("HighHz", StringComparison.Ordinal) ? 2 : 0)
                    ),
                }
            );
            var strict = option.Name == nameof(usual.DeclineBeforeSeconds);
            (strict ? changed with { DeclineSeconds = 0.06 } : changed)
                .Detect(recording)
                .Candidates.SequenceEqual(strict ? (usual with { DeclineSeconds = 0.06 }).Detect(recording).Candidates : before)
                .Should()
                .BeFalse(option.Name);
        }
    }

    [Fact]
    public void A_channel_that_drops_out_is_no_switch_and_short_or_single_recordings_have_none()
    {
        var simulated = EegSimulator.Simulate(Planted);
        float[][] signals = [.. simulated.Signals.Select((_, index) => simulated.Read(index))];
        double onset = new TaskSwitchDetector().Detect(Prepared).Switches[0].OnsetSeconds;
        signals[0].AsSpan((int)((onset - 0.3) * 250), 25).Fill(float.NaN);

        var faulty = new TaskSwitchDetector().Detect(
            Recipe.Bendr.Apply(Recording.FromSamples([.. simulated.Signals.Select(s => s.Label)], signals, 250))
        );

        faulty.Switches.Should().NotContain(found => Math.Abs(found.OnsetSeconds - onset) < 0.5);
        faulty.Candidates.Should().Contain(candidate => candidate.Verdict == SwitchVerdict.NearAFault);
        foreach (var small in new[] { Samples.Simulate(0, seconds: 1), Samples.Simulate(0, "Cz", seconds: 40) })
            new TaskSwitchDetector().Detect(Recipe.Bendr.Apply(small)).Labels().Should().OnlyContain(label => label == 0);
    }

    [Fact]
    public void A_bad_option_is_named() =>
        new TaskSwitchDetector { AlphaLowHz = 20 }
            .Invoking(d => d.Detect(Prepared))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("AlphaLowHz must be*");
}
