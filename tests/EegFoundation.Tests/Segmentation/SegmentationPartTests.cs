using EegFoundation.Segmentation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Tests.Segmentation;

public class SegmentationPartTests : TorchTest
{
    private static readonly Dictionary<string, string> Classes = new() { ["1"] = "a", ["2"] = "b" };

    /// <summary>Three blocks of two steps of 0.1 s.</summary>
    private static readonly SegmentationOptions Coarse = new()
    {
        StepSeconds = 0.1,
        BlockSteps = 2,
        WindowSeconds = 0.6,
        StrideSeconds = 0.1,
    };

    [Fact]
    public void Events_last_their_own_duration_or_half_a_second_and_a_block_takes_its_first_event()
    {
        var recording = Marked(new(1, 0, "1"), new(1.5, 0.1, "2"), new(1.7, 0, "other"), new(1.905, 0.01, "2"));
        var task = EegTask.Segmenting(Classes);

        float[] blocks = new BlockLabels(task).Of(recording.WindowAt(0.5, 2)!);

        string.Concat(blocks)
            .Should()
            .Be($"{new string('0', 12)}{new string('1', 13)}222{new string('0', 7)}2{new string('0', 14)}");
        EegTask
            .Segmenting(Classes, new() { EventSeconds = 2, EventOffsetSeconds = 0.25 })
            .EventsToFind(recording)[1]
            .Should()
            .Be(new EegEvent(1.75, 2, "b"));
        task.Examples(new([recording, Marked()]))
            .Should()
            .HaveCount(2)
            .And.Match<ExampleSet>(set => set.Warnings.Single().Contains("have none of the events"));
    }

    [Fact]
    public void The_loss_is_equation_5()
    {
        using var scope = NewDisposeScope();
        using var head = new SegmentationHead(4, 4, EegTask.Segmenting(Classes, Coarse with { ClassLossWeight = 0.5 }))
        {
            PresenceWeights = [1, 3],
            ClassWeights = [2, 7],
        };
        var logits = tensor(new float[] { 1, 0, 5, 5, 0, 2, 1, 0, 0, 0, 0, 3 }).view(1, -1);
        static double Miss(double margin) => Math.Log(1 + Math.Exp(-margin));

        float loss = head.Loss(logits, tensor(new float[] { 0, 1, 2 })).item<float>();

        loss.Should()
            .BeApproximately((float)((Miss(1) + 3 * Miss(2) + 3 * Miss(0)) / 3 + 0.5 * (2 * Miss(1) + 7 * Miss(3)) / 2), 1e-5f);
        head.Loss(logits, zeros(3)).item<float>().Should().BeApproximately((float)(Miss(1) + Miss(-2) + Miss(0)) / 3, 1e-5f);
    }

    [Fact]
    public void Each_step_takes_the_majority_and_runs_become_events_with_their_mean_probability()
    {
        var ballot = new Ballot(EegTask.Segmenting(Classes, Coarse), startSeconds: 10);
        static float[] Window(string blocks) =>
            [
                .. blocks.SelectMany(block =>
                    block switch
                    {
                        '.' => [9, -9, 0, 0],
                        'a' => [0, MathF.Log(3), 20, 0],
                        _ => new float[] { -9, 9, 0, 20 },
                    }
                ),
            ];

        // Steps 0 to 7 get the votes . | .. | a.a | aaa | .aa | .ba | b. | . and the ties go to no event, the likelier.
        DetectedEvent[] events =
        [
            .. ballot.Add(0, Window(".a.")),
            .. ballot.Add(0.1, Window(".ab")),
            .. ballot.Add(0.2, Window("aa.")),
            .. ballot.Add(3, Window("bb.")),
            .. ballot.Finish(),
        ];

        events
            .Select(e => $"{e.Label} {e.OnsetSeconds:0.0} {e.DurationSeconds:0.0} {e.Confidence:0.00}")
            .Should()
            .Equal("a 10.2 0.3 0.58", "b 13.0 0.4 1.00");
    }

    [Fact]
    public void Centre_labels_become_events_of_which_the_weaker_of_two_close_ones_is_suppressed()
    {
        var options = Coarse with { Kind = SegmenterKind.CentreLabel, EventSeconds = 1 };
        var ballot = new Ballot(EegTask.Segmenting(Classes, options), startSeconds: 0);
        static float[] Logits(char label) => label == '.' ? [1, 0, 0, 0] : label == 'a' ? [0, 9, 9, 0] : [0, 9, 0, 9];

        // A window's label holds from 0.2 to 0.4 s after its start. The lone b lies 0.2 s before a longer event.
        DetectedEvent[] events =
        [
            .. ".b...aaaa.........bb.".SelectMany((label, window) => ballot.Add(0.1 * window, Logits(label))).ToList(),
            .. ballot.Finish(),
        ];

        events.Select(e => $"{e.Label} {e.OnsetSeconds:0.0} {e.DurationSeconds:0.0}").Should().Equal("a 0.7 0.5", "b 2.0 0.3");
    }

    [SkippableFact]
    public void F1_and_IoU_equal_those_of_scikit_learn_and_the_random_baseline_that_of_shuffling()
    {
        var metrics = new SegmentationMetrics(["a", "b"], stepSeconds: 0.01);
        var theirs = Outside
            .PythonJson(
                """
                import numpy as np
                from sklearn.metrics import f1_score, jaccard_score
                truth, found = np.zeros(1000, int), np.zeros(1000, int)
                truth[100:200], truth[500:550], truth[800:1000] = 1, 2, 1
                found[120:230], found[490:500], found[500:560] = 1, 1, 2
                shuffled = np.random.default_rng(0).permutation(np.tile(truth, 200))
                print(json.dumps({"scores": [score(a, b, average="macro") for a, b in ((truth, found), (np.tile(truth, 200), shuffled)) for score in (f1_score, jaccard_score)]}))
                """
            )
            .As<double[]>("scores");

        metrics.Add(
            [new(1, 1, "a"), new(5, 0.5, "b"), new(8, 9, "a")],
            [new(1.2, 1.1, "a"), new(4.9, 0.1, "a"), new(5, 0.6, "b")],
            0,
            10
        );

        metrics.MacroF1.Should().BeApproximately(theirs[0], 1e-12);
        metrics.Iou.Should().BeApproximately(theirs[1], 1e-12);
        metrics.RandomMacroF1.Should().BeApproximately(theirs[2], 3e-3);
        metrics.RandomIou.Should().BeApproximately(theirs[3], 3e-3);
        metrics.OnsetDistanceSeconds.Should().BeApproximately((0.2 + 0 + 3.1) / 3, 1e-12);
    }

    [Fact]
    public void An_average_has_Students_band_in_microvolts_after_its_baseline()
    {
        // Steps of 10, 20 and 60 µV on a sawtooth that every epoch has alike.
        float[] signal =
        [
            .. Enumerable.Range(0, 400).Select(i => 5 * (i % 2) + (i % 100 < 50 ? 0 : new[] { 10, 20, 60, 0 }[i / 100]) + 7f),
        ];
        var recording = new Recipe
        {
            Name = "none",
            SamplingRateHz = 100,
            MicrovoltsPerUnit = 20,
        }.Apply(Recording.FromSamples(["Pz"], [signal], 100));

        var average = EventAverage
            .Of(recording, [new(0.5, 0, "x"), new(1.5, 0, "x"), new(2.5, 0, "x"), new(3.9, 0, "x")], -0.2, 0.3)
            .Single();

        (average.Epochs[0], average.TimesSeconds[20]).Should().Be((3, 0.0));
        average.Mean[0][20].Should().BeApproximately(30 - 2.5, 1e-4);
        average.Margin[0][20].Should().BeApproximately(4.302653 * Math.Sqrt(700.0 / 3), 1e-3);
    }

    [Fact]
    public void A_users_label_stays_one_cell_of_text() =>
        SegmentationFiles
            .ToEventsTsv([new(1, 0.5, "=a\tb", 0.75)])
            .Should()
            .Be("onset\tduration\ttrial_type\tconfidence\n1\t0.5\t\"'=a\tb\"\t0.7500\n");

    private static PreparedRecording Marked(params EegEvent[] events) =>
        Recipe.Hear.Apply(Recording.FromSamples(["Cz"], [Samples.Noise(1000, 0)], 200, events));
}
