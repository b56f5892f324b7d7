using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Hear;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Tests.FrontDoor;

public class TuningPlanTests : TorchTest
{
    private static readonly Lazy<ExampleSet> Flicker = new(() => LearningTests.Flicker(Recipe.Eegnet));

    [Fact]
    public void Windows_of_the_same_length_are_trained_on_as_their_evidence_suggests()
    {
        static (Cue?, Readout, double?, double) Settled(ExampleSet examples)
        {
            var plan = TuningPlan.For(EegnetOptions.Default, examples, new());
            return (plan.Cue, plan.Readout, plan.Options.JitterSeconds, plan.Augmentation.BackgroundMixing);
        }

        Settled(Flicker.Value).Should().Be((Cue.Rhythm, Readout.Pooled, 1, 0));
        Settled(LearningTests.Oddball(Recipe.Eegnet)).Should().Be((Cue.Response, Readout.ChannelMean, 0.05, 1.2));
        Settled(LearningTests.Oddball(Recipe.Eegnet, microvolts: 0)).Should().Be((Cue.Response, Readout.ChannelMean, 0, 0));
    }

    [Fact]
    public void A_segmenter_keeps_its_rhythm_features_for_a_rhythm_even_of_a_single_class()
    {
        static EncoderOptions Kept(ExampleSet trials, params string[] events)
        {
            var task = EegTask.Segmenting(events.ToDictionary(text => text));
            var corpus = new Corpus(trials.Select(example => example.Window.Recording).Distinct());
            return TuningPlan.For(EegnetOptions.WithRhythms, task.Examples(corpus), FineTuningOptions.Segmentation).Architecture;
        }

        Kept(Flicker.Value, "13 Hz").Should().Be(EegnetOptions.WithRhythms);
        Kept(LearningTests.Oddball(Recipe.Eegnet), "target", "non-target").Should().Be(EegnetOptions.Default);
    }

    [Fact]
    public void A_frozen_HEAR_is_read_patch_by_patch_for_a_response()
    {
        Readout ReadoutFor(FineTuningOptions options, Cue cue) =>
            TuningPlan.For(HearOptions.Tiny, Flicker.Value, options with { Cue = cue }).Readout;

        ReadoutFor(FineTuningOptions.LinearProbe, Cue.Response).Should().Be(Readout.ChannelMean);
        ReadoutFor(FineTuningOptions.LinearProbe, Cue.Rhythm).Should().Be(Readout.Pooled);
        ReadoutFor(new(), Cue.Response).Should().Be(Readout.Pooled);
    }

    [Theory]
    [InlineData(SegmenterKind.Linear, 1.0 / 33, 32)]
    [InlineData(SegmenterKind.Linear, 0.75, 1.0 / 3)]
    [InlineData(SegmenterKind.Narrowing, 1.0 / 33, 16)]
    [InlineData(SegmenterKind.Narrowing, 0.75, 1)]
    public void Our_segmenter_lifts_rare_events_in_part_and_the_papers_balances_all(SegmenterKind kind, double share, double lift)
    {
        var task = EegTask.Segmenting(new Dictionary<string, string> { ["13 Hz"] = "13 Hz" }, new() { Kind = kind });
        var examples = task.Examples(new(Flicker.Value.Select(example => example.Window.Recording).Distinct()));
        var plan = TuningPlan.For(EegnetOptions.Default, examples, FineTuningOptions.Segmentation with { Cue = Cue.Rhythm });

        double[] weights = TaskHeads.PresenceWeights(share, plan.BalancesPresence);

        (weights[1] / weights[0]).Should().BeApproximately(lift, 1e-9);
        ((1 - share) * weights[0] + share * weights[1]).Should().BeApproximately(1, 1e-9);
    }

    [Fact]
    public void What_the_user_states_holds_even_if_it_is_the_general_default()
    {
        double Rate(FineTuningOptions options) =>
            TuningPlan.For(EegnetOptions.Default, Flicker.Value, options).Options.LearningRate;
        FineTuningOptions Configured(string json) =>
            SettingsFile.Read(Folder.Write("config.json", json), "training").Apply("training", new FineTuningOptions());

        Rate(new()).Should().Be(1.5e-2);
        Rate(new() { LearningRate = 7e-4 }).Should().Be(7e-4);
        Rate(Configured("""{ "training": { "batch_size": 8 } }""")).Should().Be(1.5e-2);
        Rate(Configured("""{ "training": { "learning_rate": 0.0007 } }""")).Should().Be(7e-4);
        TuningPlan.For(EegnetOptions.Default, Flicker.Value, new() { Cue = Cue.Response }).Readout
            .Should()
            .Be(Readout.ChannelMean);
    }

    [Theory]
    [InlineData(5, 9, 10, 15)]
    [InlineData(5, 4.5, 10, 14.5)]
    [InlineData(0, 9, 11, 14.5)]
    [InlineData(0.01, 4.25, 11, 14.25)]
    public void A_window_roams_its_event_and_no_further(double lasts, double nextAfter, double earliest, double latest)
    {
        EegEvent[] events = [new(10, lasts, "a"), new(10 + nextAfter, lasts, "b")];
        var recording = Recipe.Eegnet.Apply(Recording.FromSamples(["Oz"], [Samples.Noise(128 * 30, 0)], 128, events));
        var task = EegTask.FromEvents(new Dictionary<string, string> { ["a"] = "a", ["b"] = "b" }, 2, 4);

        var window = TrainingWindows.WithinItsEvent(task.Examples(new([recording]))[0].Window, task);

        double[] onsets = [.. Enumerable.Range(-500, 1000).Select(shift => window.Shift(shift).OnsetSeconds)];
        (onsets.Min(), onsets.Max() + 2).Should().Be((earliest, latest));
    }

    [Fact]
    public async Task A_solved_head_is_right_before_any_step_counts()
    {
        var split = LearningTests.Flicker(Recipe.Hear).SplitBySubject(4, 0, 2);
        using var start = EegModel.Create(Small with { Rhythms = true });
        async Task<double> Score(bool? solve)
        {
            using var tuned = await FineTuner.RunAsync(start, split, new() { Steps = 1, SolveHead = solve });
            return tuned.Evaluate(split.Test!).Values["balanced_accuracy"];
        }

        (await Score(null)).Should().BeGreaterThan(0.9);
        (await Score(false)).Should().BeLessThan(0.75);
    }

    [Fact]
    public async Task The_attention_of_each_epoch_is_logged_through_a_stop()
    {
        var examples = Hands.Examples(new(Simulated.Recordings.Take(1)));
        var options =
            QuickTuning with { Steps = 5, BatchSize = 6, LogAttention = true, OutputFolder = Folder.Root, Resume = true };
        using var start = EegModel.Create(Small);
        using var stop = new CancellationTokenSource();
        var stopper = new Listener<EegFoundation.Training.TrainingProgress>(step =>
        {
            if (step.Step == 3)
                stop.Cancel();
        });
        await FluentActions
            .Awaiting(() => FineTuner.RunAsync(start, new(examples), options, stopper, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();

        using var tuned = await FineTuner.RunAsync(start, new(examples), options);

        string[][] rows = [.. File.ReadLines(Folder["attention.tsv"]).Select(line => line.Split('\t'))];
        rows[0].Should().Equal("epoch", "step", "C3", "Cz", "C4");
        rows[1..].Select(row => $"{row[0]} {row[1]}").Should().Equal("1 2", "2 4", "3 5");
        rows[^1][2..]
            .Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture))
            .Should()
            .Equal(
                ((HearEncoder)tuned.Encoder).MeanAttention([.. examples.Select(example => example.Window)], tuned.Backend),
                (logged, now) => Math.Abs(logged - now) < 1e-5
            );
    }
}
