using EegFoundation.Encoders.Foundation;
using EegFoundation.Objectives;
using EegFoundation.Pretraining.Foundation;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Foundation;

public class FoundationPretrainingTests : TorchTest
{
    [Fact]
    public void The_contrastive_loss_is_that_worked_by_hand()
    {
        using var scope = NewDisposeScope();

        // Partners point the same way, and the others at a right angle.
        var projected = tensor([1f, 0, 0, 2, 3, 0, 0, 4], [4, 2]);

        FoundationObjective
            .Contrast(projected, 0.5)
            .item<float>()
            .Should()
            .BeApproximately((float)-Math.Log(Math.Exp(2) / (Math.Exp(2) + 2)), 1e-5f);
    }

    [Fact]
    public void The_loss_on_peaks_is_libtorchs_binary_cross_entropy()
    {
        using var scope = NewDisposeScope();
        var (logits, targets) = (randn(4, 9).Times(30), rand(4, 9));

        Difference(
                FoundationObjective.BinaryCrossEntropy(logits, targets),
                nn.functional.binary_cross_entropy_with_logits(logits, targets)
            )
            .Should()
            .BeLessThan(1e-4);
    }

    [Fact]
    public void Views_never_share_a_moment_and_each_channel_is_what_its_name_says()
    {
        const int Stretch = 640;
        var montage = Samples.Montage("Fz C3 Cz C4 Pz O1 O2");
        string[] names = [.. montage.Select(channel => channel.Name)];
        var views = new RandomViews(new() { DisjointShare = 0.3 });
        int bipolar = 0,
            disjoint = 0,
            averaged = 0;
        foreach (int seed in Enumerable.Range(0, 100))
        {
            using var scope = NewDisposeScope();

            // Each electrode is a ramp with a slope of its own, so a view tells both its mixture of electrodes and its time.
            double SlopeOf(Signals.Channels.Electrode? site) => site is null ? 0 : Math.Pow(2, Array.IndexOf(names, site.Name));
            var ramps =
                tensor(montage.Select(channel => (float)SlopeOf(channel.Electrode)).ToArray(), [1, 7, 1]) * arange(Stretch);
            var pair = views.Of(new TrainingBatch(new(ramps, montage), [0], seed));

            var starts = new List<double>();
            foreach (var view in pair)
            {
                double[] named = [.. view.Montage.Select(channel => SlopeOf(channel.Electrode) - SlopeOf(channel.Reference))];
                float[][] rows = view.Samples[0].ToRows();
                double[] slopes = [.. rows.Select(row => (row[^1] - row[0]) / (row.Length - 1.0))];
                double reference = Math.Abs(slopes[0] - named[0]) < 0.01 ? 0 : named.Average();
                slopes.Should().Equal(named, (slope, own) => Math.Abs(slope - (own - reference)) < 0.01);
                int steepest = Array.IndexOf(slopes, slopes.MaxBy(Math.Abs));
                starts.Add(Math.Round(rows[steepest][0] / slopes[steepest]));
                averaged += reference == 0 ? 0 : 1;
                bipolar += view.Montage[0].Reference is null ? 0 : 1;
            }

            starts[1].Should().BeInRange(starts[0] + pair[0].Samples.shape[2], Stretch - pair[1].Samples.shape[2]);
            disjoint += pair[0]
                .Montage.Select(c => c.Electrode.Name)
                .Intersect(pair[1].Montage.Select(c => c.Electrode.Name))
                .Any()
                ? 0
                : 1;
        }

        (bipolar, disjoint, averaged)
            .Should()
            .Match<(int Bipolar, int Disjoint, int Averaged)>(n => n.Bipolar > 5 && n.Disjoint > 20 && n.Averaged > 60);
    }

    [Fact]
    public void A_short_recording_gives_the_longest_stretches_that_it_has()
    {
        var corpus = new Corpus([
            Recipe.Foundation.Apply(Samples.Simulate(0, seconds: 24)),
            Recipe.Foundation.Apply(Samples.Simulate(1, seconds: 9)),
        ]);

        new FoundationPretraining()
            .ExamplesOf(corpus.Windows(4))
            .Select(stretch => (stretch.OnsetSeconds, stretch.DurationSeconds))
            .Should()
            .Equal((0, 20), (4, 20), (0, 8));
    }

    [SkippableFact]
    public async Task Pretraining_teaches_to_know_new_people_on_other_electrodes_and_to_find_a_flicker()
    {
        var files = RecordingFolder.Find(Outside.Data("data", "adhd")).Take(60);
        var people = Corpus.Prepare(files, Recipe.Foundation, Folder.Root).Corpus.Recordings;
        var options = ModelCatalog.PretrainingOptionsOf("foundation-small") with { Steps = 200, BatchSize = 16 };
        using var trained = await Pretrainer.RunAsync(FoundationOptions.Small, new(people.Skip(20)), options);
        using var untrained = EegModel.Create(FoundationOptions.Small);

        using var scope = NewDisposeScope();
        EegBatch OfNewPeople(int onset, int half)
        {
            var loader = new BatchLoader(
                [.. people.Take(20).Select(person => person.WindowAt(onset, 4)!)],
                new() { Shuffle = false }
            );
            return EegBatch
                .From(loader.Read().Single(), trained.Backend)
                .SelectChannels([.. Enumerable.Range(0, 9).Select(i => 2 * i + half)]);
        }

        double Mismatch(EegModel model) =>
            Enumerable
                .Range(0, 8)
                .Average(round =>
                {
                    EegBatch[] views = [OfNewPeople(5 * round, half: 0), OfNewPeople(5 * round + 12, half: 1)];
                    var both = cat([
                        .. views.Select(view => ((FoundationEncoder)model.Encoder).Rhythms.call(WindowStatistics.Of(view))),
                    ]);
                    return FoundationObjective.Contrast(both.Minus(both.mean([0])), 0.2).item<float>();
                });
        double OddsOfFlicker(EegModel model, double microvolts)
        {
            var view = OfNewPeople(30, half: 0);
            var flicker = tensor(Samples.Sine(23.5, 128, 4, microvolts)) * tensor([0f, 0, 0, 0.5f, 1, 0, 0, 0.5f, 0], [9, 1]);
            var window = WindowStatistics.Of(new(view.Samples.Plus(flicker), view.Montage, view.Mask));
            var logits = ((FoundationEncoder)model.Encoder).Peaks.Logits(window);
            return logits.select(1, Array.IndexOf(PeakDetector.Grid.Frequencies, 23.5)).median().item<float>();
        }

        Mismatch(trained).Should().BeLessThan(Mismatch(untrained) - 0.3);
        OddsOfFlicker(trained, 10).Should().BeGreaterThan(Math.Max(OddsOfFlicker(trained, 0), OddsOfFlicker(untrained, 10)) + 1);
    }
}
