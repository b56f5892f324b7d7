using EegFoundation.Evaluation;

namespace EegFoundation.Decoding.Tests.Decoders;

/// <summary>All with the default options, on simulated people whom the decoder has not seen.</summary>
public class LearningTests
{
    [Theory]
    [InlineData("rhythm", 2, "covariances spectra peaks")]
    [InlineData("flicker", 3, "covariances spectra peaks")]
    [InlineData("evoked", 2, "waveform xDAWN")]
    public void Each_kind_of_cue_is_learnt_by_the_views_that_can_see_it(string cue, int classes, string views)
    {
        var study = new Study
        {
            Cue = cue switch
            {
                "rhythm" => Study.Rhythm,
                "flicker" => Study.Flicker,
                _ => Study.Evoked,
            },
            Label = (_, trial) => trial % classes,
            TrialsEach = 30,
        };
        var decoder = study.Fit();

        double unseen = study.Others().Accuracy(decoder);
        unseen.Should().BeGreaterThan(0.8);
        decoder
            .Estimate.Should()
            .Match<Estimate>(e => e.IsAboveChance && e.Unit == GroupUnit.People && e.Groups == 5 && e.Chance == 1.0 / classes);
        decoder.Estimate.Score.Should().BeApproximately(unseen, 0.1);
        decoder.Shares[0].Key.Should().ContainAny(views.Split(' '));
        decoder.Shares.Sum(share => share.Value).Should().BeApproximately(1, 1e-6);
        (study.Others() with { Cue = Study.Nothing }).Accuracy(decoder).Should().BeLessThan(1.0 / classes + 0.15);
    }

    [Fact]
    public void A_number_is_regressed()
    {
        var study = new Study { Label = (person, trial) => 0.5 + (trial * 7 + person) % 20 / 10.0 };
        var decoder = EegDecoder.FitRegression(study.Epochs, [.. study.Labels.Select(value => 100 + 10 * value)]);

        var test = study.Others();
        Metrics
            .RSquared(
                [.. test.Labels.Select(value => 100 + 10 * value)],
                [.. decoder.Predict(test.Epochs).Select(each => each.Value)]
            )
            .Should()
            .BeGreaterThan(0.7);
        decoder.Estimate.Should().Match<Estimate>(e => e.Metric == "r_squared" && e.IsAboveChance && e.Auroc == null);
        EegDecoder
            .FitRegression((study with { Cue = Study.Nothing }).Epochs, study.Labels)
            .Estimate.IsAboveChance.Should()
            .BeFalse();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Labels_without_a_cue_are_called_no_better_than_chance_and_the_estimate_is_not_optimistic(bool oneLabelEach)
    {
        Estimate[] estimates =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(seed =>
                    new Study
                    {
                        Cue = Study.Nothing,
                        Seed = seed,
                        People = 12,
                        TrialsEach = 10,
                        Channels = "C3 C4 Pz",
                        Label = (person, trial) => (oneLabelEach ? person : trial) % 2,
                    }
                        .Fit()
                        .Estimate
                ),
        ];

        estimates
            .Should()
            .OnlyContain(estimate => !estimate.IsAboveChance && estimate.ToString().Contains("no better than chance"));
        estimates.Average(estimate => estimate.Score).Should().BeLessThan(oneLabelEach ? 0.58 : 0.535);
    }

    [Fact]
    public void Probabilities_match_how_often_they_come_true_and_a_rare_class_is_still_given()
    {
        var study = new Study
        {
            Cue = (time, label, person, phase) => 0.35 * Study.Evoked(time, label, person, phase),
            Label = (_, trial) => trial % 5 == 0 ? 1 : 0,
            Channels = "Cz Pz O1",
            TrialsEach = 160,
        };
        var test = study.Others(8);
        var predictions = study.Fit().Predict(test.Epochs);

        foreach (var bin in predictions.Zip(test.Labels).OrderBy(each => each.First.Probabilities[1]).Chunk(256))
            bin.Average(each => each.Second).Should().BeApproximately(bin.Average(each => each.First.Probabilities[1]), 0.08);
        predictions
            .Zip(test.Labels)
            .Where(each => each.Second == 1)
            .Average(each => each.First.Value)
            .Should()
            .BeInRange(0.6, 0.95);
    }

    [Fact]
    public void A_view_that_does_not_help_is_never_computed_again_and_one_that_memorises_labels_gains_nothing()
    {
        var (noise, cheat) = (new NoiseView(), new MemorisingView());
        var decoder = new Study().Fit(new() { MoreViews = [noise, cheat] });
        int calls = noise.Calls;

        decoder.Predict(new Study().Others().Epochs);
        noise.Calls.Should().Be(calls).And.BePositive();
        decoder.Shares.Where(share => share.Key is "noise" or "memory").Select(share => share.Value).Should().Equal(0, 0);
        (new Study { Cue = Study.Nothing }).Fit(new() { Views = [cheat] }).Estimate.Score.Should().BeLessThan(0.6);
    }

    [Fact]
    public void Labels_of_people_give_one_decision_for_each_which_beats_a_single_window()
    {
        var study = new Study
        {
            Cue = (time, label, person, phase) => 0.3 * Study.Rhythm(time, label, person, phase),
            Label = (person, _) => person % 2,
            People = 20,
        };
        var (decoder, test) = (study.Fit(), study.Others(10));
        var predictions = decoder.Predict(test.Epochs);
        var decisions = decoder.Decide([.. predictions.Select(each => each.Window)]);

        decisions.Select(each => (each.Name, each.Windows)).Should().Equal(test.Subjects.Distinct().Select(name => (name, 20)));
        decisions
            .Select((each, person) => each.Value == person % 2 ? 1.0 : 0)
            .Average()
            .Should()
            .BeGreaterThan(test.Accuracy(predictions));
        decoder.Estimate.DecisionScore.Should().BeGreaterThan(decoder.Estimate.Score);
    }

    private sealed class NoiseView : IView
    {
        private int _calls;

        public int Calls => _calls;

        public string Name => "noise";

        public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
        {
            Interlocked.Increment(ref _calls);
            return [.. trials.Select(trial => Samples.Noise(30, BitConverter.SingleToInt32Bits(trial.Channel(0)[0])))];
        }
    }

    /// <summary>Its feature is the label of any window that it has learnt.</summary>
    private sealed class MemorisingView : IView
    {
        public string Name => "memory";

        public bool UsesTargets => true;

        public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets) =>
            [.. trials.Zip(targets).SelectMany(each => new[] { each.First.Channel(0)[0], (float)each.Second })];

        public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) =>
            [
                .. trials.Select(trial =>
                    Array.IndexOf(learnt, trial.Channel(0)[0]) is >= 0 and var at ? [learnt[at + 1]] : new[] { 0.5f }
                ),
            ];
    }
}
