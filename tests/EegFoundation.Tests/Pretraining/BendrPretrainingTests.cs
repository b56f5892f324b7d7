using EegFoundation.Encoders.Bendr;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Bendr;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Simulation;
using EegFoundation.Tokenizers;
using EegFoundation.Training;

namespace EegFoundation.Tests.Pretraining;

public class BendrPretrainingTests : TorchTest
{
    [Fact]
    public void Spans_hide_the_share_that_their_rate_and_length_imply()
    {
        using var scope = NewDisposeScope();
        int[] seeds = [.. Enumerable.Range(0, 200).Select(i => Seeds.Mix(i))];

        float[][] masks = TokenMasks.Spans(seeds, 200, rate: 0.065, span: 10).ToRows();

        masks.Average(row => row[10..].Average()).Should().BeApproximately(1 - MathF.Pow(0.935f, 10), 0.02f);
        masks
            .SelectMany(row => string.Concat(row).TrimEnd('1').Split('0', StringSplitOptions.RemoveEmptyEntries))
            .Min(run => run.Length)
            .Should()
            .Be(10);
        TokenMasks.Spans(seeds, 5, rate: 0, span: 1).ToRows().Should().OnlyContain(row => row.Sum() == 1);
    }

    [Fact]
    public void InfoNCE_equals_equation_2_over_the_hidden_steps()
    {
        using var scope = NewDisposeScope();
        var (context, latents) = (randn(2, 6, 4), randn(2, 6, 4));
        var (distractors, hidden) = (InfoNceLoss.Distractors([1, 2], 6, 20), TokenMasks.Spans([1, 2], 6, 0.2, 2));
        var (c, z, others) = (context.flatten(0, 1).ToRows(), latents.flatten(0, 1).ToRows(), distractors.flatten(0, 1).ToRows());

        double expected = Enumerable
            .Range(0, 12)
            .Where(t => hidden.ToFloats()[t] == 1)
            .Average(t =>
            {
                double Odds(int step) => Math.Exp(Cosine(c[t], z[t / 6 * 6 + step]) / 0.1);
                return -Math.Log(Odds(t % 6) / (Odds(t % 6) + others[t].Sum(step => Odds((int)step))));
            });

        InfoNceLoss
            .Compute(context, latents, distractors, hidden, 0.1)
            .item<float>()
            .Should()
            .BeApproximately((float)expected, 1e-4f);
        others.Where((row, t) => row.Contains(t % 6)).Should().BeEmpty("a step is not its own distractor");
    }

    [Fact]
    public void The_cluster_loss_equals_equation_3_and_skips_transitions()
    {
        using var scope = NewDisposeScope();
        using var loss = new ClusterLoss(clusters: 3, width: 4, slots: 5);
        float[][][] banks = [.. loss.state_dict()["banks"].unbind(0).Select(bank => bank.ToRows())];
        var vectors = randn(4, 4);
        int[] labels = [2, -1, 0, 2];

        double expected = vectors
            .ToRows()
            .Zip(labels)
            .Where(window => window.Second >= 0)
            .Average(window =>
            {
                double positive = Math.Exp(banks[window.Second].Average(slot => Cosine(window.First, slot)) / 0.5);
                return -Math.Log(
                    positive
                        / (
                            positive
                            + banks
                                .Where((_, k) => k != window.Second)
                                .SelectMany(bank => bank)
                                .Sum(slot => Math.Exp(Cosine(window.First, slot) / 0.5))
                        )
                );
            });

        loss.call(vectors, labels).item<float>().Should().BeApproximately((float)expected, 1e-5f);
        loss.call(vectors, [-1, -1, -1, -1]).item<float>().Should().Be(0);
    }

    [Fact]
    public void Each_bank_is_a_circular_buffer_of_unit_vectors()
    {
        using var scope = NewDisposeScope();
        using var loss = new ClusterLoss(clusters: 2, width: 2, slots: 2);
        float[] untouched = loss.state_dict()["banks"][0].ToFloats();

        loss.Remember(
            tensor(
                new float[,]
                {
                    { 9, 0 },
                    { 0, 2 },
                    { 5, 5 },
                }
            ),
            [1, 1, -1]
        );
        loss.Remember(
            tensor(
                new float[,]
                {
                    { 3, 4 },
                }
            ),
            [1]
        );

        Samples
            .LargestDifference(loss.state_dict()["banks"].ToFloats(), [.. untouched, 0.6f, 0.8f, 0, 1])
            .Should()
            .BeLessThan(1e-6);
    }

    [Fact]
    public void A_window_takes_the_cluster_of_the_segment_that_fills_most_of_it()
    {
        StableSegment[] segments = [new(0, 300, 0), new(700, 600, 1), new(1350, 700, 2), new(2100, 900, 3)];
        int[] Clusters(BendrPretraining method, int seed)
        {
            var recording = Recipe.Bendr.Apply(Samples.Simulate(seed));
            return
            [
                .. recording
                    .With(recording.Description with { StableSegments = segments })
                    .Windows(2, 1)
                    .Take(10)
                    .Select(window => method.ClusterOf(window, new())),
            ];
        }

        Clusters(new(), 0).Should().Equal(0, -1, 1, 1, 1, 2, 2, 2, 0, 0).And.Equal(Clusters(new(), 1));
        var apart = new BendrPretraining { Clusters = 1000, ClusterAssignment = ClusterAssignment.ByRecording };
        Clusters(apart, 0).Intersect(Clusters(apart, 1)).Should().Equal(-1);
    }

    [Fact]
    public void Clusters_by_rhythm_follow_the_true_state_whichever_a_recording_begins_in()
    {
        var method = new BendrPretraining { Clusters = 2, ClusterAssignment = ClusterAssignment.ByRhythm };
        foreach (int seed in Enumerable.Range(0, 3))
        {
            var montage = Samples.Montage("Fz FC3 FC4 Cz Pz");
            var options = new SimulationOptions { Montage = montage, SwitchSeconds = 10, Desynchronisation = 0, Seed = seed };
            var recording = Recipe.Bendr.Apply(EegSimulator.Simulate(options));
            long[] switches =
            [
                .. recording.Events.Where(e => e.Text == "switch").Select(e => (long)(256 * e.OnsetSeconds)).Prepend(0),
            ];
            StableSegment[] segments =
            [
                .. switches.Zip(switches[1..]).Skip(seed)
                    .Select((ends, n) => new StableSegment(ends.First, ends.Second - ends.First, n)),
            ];
            var marked = recording.With(recording.Description with { StableSegments = segments });

            // The simulation begins with alpha, and each switch trades it for theta or back.
            segments
                .Select(segment => method.ClusterOf(marked.WindowAt(segment.StartSample / 256.0, 2)!, new()))
                .Should()
                .Equal(segments.Select(segment => 1 - (segment.Label + seed) % 2));
        }
    }

    [Fact]
    public void The_total_is_equation_1_and_a_skipped_step_leaves_the_banks()
    {
        using var scope = NewDisposeScope();
        var recording = TargetPlan.Complete(new([Recipe.Bendr.Apply(Samples.Simulate(0))])).Recordings[0];
        var windows = new BatchLoader(recording.Windows(2)).Read().Single();
        var batch = new Objectives.TrainingBatch(
            EegBatch.From(windows, Backend.Select(DeviceChoice.Cpu, Precision.Fp32)),
            windows.Indices,
            0
        )
        {
            Windows = windows.Windows,
        };
        using var encoder = new BendrEncoder(BendrOptions.Small);
        var objective = new BendrPretraining { LatentPenalty = 2, InfoNceWeight = 3 }
            .CreateStages(encoder)[0]
            .Objective;
        objective.eval();
        float[] Banks() => objective.state_dict()["clusters.banks"].ToFloats();
        float[] before = Banks();

        var terms = objective.Losses(batch);

        var latents = encoder.Latent.call(batch.Eeg);
        var hidden = TokenMasks.Spans(batch.WindowSeeds, 22, 0.065, 10);
        var context = encoder.Contextualise(
            where(hidden.unsqueeze(-1), objective.state_dict()["mask_token"], latents),
            ScalarType.Float32
        );
        Difference(
                terms["info_nce"],
                InfoNceLoss.Compute(context, latents, InfoNceLoss.Distractors(batch.WindowSeeds, 22, 20), hidden, 0.1).Times(3)
            )
            .Should()
            .BeLessThan(1e-5);
        terms["latent_penalty"]
            .item<float>()
            .Should()
            .BeApproximately(2 * latents.ToFloats().Average(value => value * value), 1e-5f);
        terms["cluster"]
            .item<float>()
            .Should()
            .BeApproximately(0.5f * MathF.Log(2001), 0.1f, "random banks give every vector about the same odds");
        objective.AfterStep(applied: false);
        Banks().Should().Equal(before);
        objective.Losses(batch);
        objective.AfterStep(applied: true);
        Banks().Zip(before).Count(pair => pair.First != pair.Second).Should().Be(6 * encoder.Width);
    }

    [Fact]
    public async Task The_graph_encoder_pretrains_on_4_8_19_and_64_channels_in_one_run()
    {
        var cap = ChannelDictionary.ElectrodesOf("10-5").Select(electrode => new MontageChannel(electrode));
        var corpus = new Corpus(
            new[] { 4, 8, 19, 64 }.Select(channels =>
                Recipe.Bendr.Apply(
                    EegSimulator.Simulate(
                        new()
                        {
                            Montage = new(cap.Take(channels)),
                            Seconds = 12,
                            Seed = channels,
                        }
                    )
                )
            )
        );
        var steps = new List<TrainingProgress>();

        using var model = await Pretrainer.RunAsync(
            BendrGnnOptions.Small,
            corpus,
            QuickPretraining with
            {
                Steps = 40,
                Method = new BendrPretraining(),
            },
            new Listener<TrainingProgress>(steps.Add)
        );

        model.SeenMontages.Should().HaveCount(4);
        steps[^8..]
            .Average(step => step.Figures["info_nce"])
            .Should()
            .BeLessThan(steps[..8].Average(step => step.Figures["info_nce"]) - 0.1);
    }

    [Fact]
    public async Task Clusters_need_stable_segments_and_their_settings_need_a_weight()
    {
        var corpus = new Corpus([(Recipe.Bendr with { Targets = PretrainingTargets.None }).Apply(Samples.Simulate(0))]);

        await FluentActions
            .Awaiting(() =>
                Pretrainer.RunAsync(BendrOptions.Small, corpus, QuickPretraining with { Method = new BendrPretraining() })
            )
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("sub-simulated0*no stable segments*");
        await FluentActions
            .Awaiting(() =>
                Pretrainer.RunAsync(
                    BendrOptions.Small,
                    corpus,
                    QuickPretraining with
                    {
                        Method = new BendrPretraining { ClusterWeight = 0, Clusters = 5 },
                    }
                )
            )
            .Should()
            .ThrowAsync<ArgumentException>()
            .WithMessage("ClusterWeight must be above 0*");
    }

    private static double Cosine(float[] first, float[] second) =>
        first.Zip(second, (a, b) => (double)a * b).Sum() / (Samples.Rms(first) * Samples.Rms(second) * first.Length);
}
