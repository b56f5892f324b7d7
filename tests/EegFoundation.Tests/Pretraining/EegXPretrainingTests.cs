using EegFoundation.Encoders.EegX;
using EegFoundation.Objectives;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.EegX;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation.Tests.Pretraining;

public class EegXPretrainingTests : TorchTest
{
    private static readonly EegXOptions Narrow = new()
    {
        Width = 32,
        Layers = 2,
        Heads = 2,
    };

    [Fact]
    public void Masks_leave_unbroken_runs_visible_and_follow_each_examples_seed()
    {
        using var scope = NewDisposeScope();
        var random = new Random(0);
        for (int round = 0; round < 100; round++)
        {
            var (tokens, ratio, runs) = (random.Next(2, 90), 0.05 + 0.9 * random.NextDouble(), random.Next(1, 4));
            var masks = TokenMasks.PreservingRuns([round, 7, round], tokens, ratio, runs).ToRows();

            string[] visible = string.Concat(masks[0]).Split('1', StringSplitOptions.RemoveEmptyEntries);
            visible.Length.Should().BeInRange(1, runs);
            visible
                .Sum(run => run.Length)
                .Should()
                .BeInRange((int)(tokens * (1 - ratio)) - runs + 1, Math.Max(1, (int)(tokens * (1 - ratio))));
            masks[1].Sum().Should().Be(masks[0].Sum()).And.BeGreaterThan(0);
            masks[2].Should().Equal(masks[0]);
        }
    }

    [Fact]
    public void The_spread_terms_equal_a_case_worked_by_hand()
    {
        using var scope = NewDisposeScope();

        // The variances are 0.25 and 4, and the covariance is 1.
        var (variance, covariance) = SpreadLoss.Compute(
            tensor(
                new float[,]
                {
                    { 0, 0 },
                    { 0.5f, 2 },
                    { 1, 4 },
                }
            )
        );

        variance.item<float>().Should().BeApproximately((1 - MathF.Sqrt(0.2501f)) / 2, 1e-6f);
        covariance.item<float>().Should().BeApproximately(1, 1e-5f);
        SpreadLoss.Compute(ones(1, 2)).Variance.item<float>().Should().Be(0);
    }

    [Fact]
    public void Vectors_that_are_as_spread_as_their_number_allows_cost_nothing_once_the_floor_is_discounted()
    {
        using var scope = NewDisposeScope();

        // The corners of a simplex, turned at random, with a mean variance of 1.
        var spread = linalg.qr(randn(128, 16)).Q.t().Times(Math.Sqrt(128));
        var alike = randn(16, 1).matmul(ones(1, 128));

        SpreadLoss.Compute(spread).Covariance.item<float>().Should().BeApproximately(128f / 15 - 1, 0.3f);
        SpreadLoss.Compute(spread, discountsFloor: true).Covariance.item<float>().Should().BeApproximately(0, 1e-3f);
        SpreadLoss.Compute(alike, discountsFloor: true).Covariance.item<float>().Should().BeGreaterThan(10);
    }

    [Fact]
    public async Task A_model_of_cleaned_input_trains_on_it_and_cleans_what_it_is_given()
    {
        var raw = Recipe.EegX.Apply(Samples.Simulate(0, Samples.Clinical, seconds: 30));
        var completed = Signals.Datasets.TargetPlan.Complete(new([raw]));
        var cleaned = completed.Recordings[0].Cleaned!;
        using EegModel cleaning = EegModel.Create(Narrow with { CleanedInput = true }),
            plain = EegModel.Create(Narrow);
        var options = QuickTuning with { Steps = 2, Cue = EegFoundation.Encoders.Cue.Rhythm };

        using EegModel tuned = await FineTuner.RunAsync(cleaning, new(Hands.Examples(completed)), options),
            expected = await FineTuner.RunAsync(plain, new(Hands.Examples(new([cleaned]))), options);

        WeightsOf(tuned.Encoder).Should().Equal(WeightsOf(expected.Encoder));
        float[] Embedded(EegModel model, PreparedRecording recording) =>
            [.. model.Embed(recording.Windows(2)).SelectMany(row => row)];
        Embedded(cleaning, raw).Should().Equal(Embedded(plain, cleaned)).And.NotEqual(Embedded(plain, raw));
    }

    [Fact]
    public void The_decoder_ends_in_a_transposed_convolution()
    {
        using var scope = NewDisposeScope();
        using var decoder = new SignalDecoder(Narrow, layers: 1);
        var tokens = randn(3, 5, 32);
        var kernel = decoder.state_dict()["deconv.weight"].t().unsqueeze(1);

        Difference(
                decoder.Deconvolve(tokens, [0, 96, 192, 288, 384], 512),
                nn.functional.conv_transpose1d(tokens.transpose(1, 2), kernel, stride: 96).squeeze(1)
            )
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public void The_teacher_is_a_moving_average_of_applied_steps_and_is_not_optimised()
    {
        using var scope = NewDisposeScope();
        using var objective = Create(new() { TeacherMomentum = 0.75 });
        const string Key = "transformer.norm.bias";
        Set(objective, $"encoder.{Key}", [.. Enumerable.Repeat(8f, 32)]);

        objective.AfterStep(applied: false);
        objective.AfterStep(applied: true);

        objective.state_dict()[$"teacher.{Key}"].ToFloats().Should().OnlyContain(value => value == 2);
        objective.TrainedParameters.Should().NotContain(p => p.Name.StartsWith("teacher"));
    }

    [Fact]
    public void Only_the_reconstruction_sees_the_cleaned_signal_and_each_ablation_changes_its_term()
    {
        using var scope = NewDisposeScope();
        var eeg = RandomBatch(channels: 6, samples: 256, batch: 3);
        Dictionary<string, float> Terms(EegXPretraining method, Tensor cleaned)
        {
            using var objective = Create(method);
            return objective
                .Losses(new(eeg, [0, 1, 2], Seed: 0) { Cleaned = cleaned })
                .ToDictionary(term => term.Key, term => term.Value.item<float>());
        }

        var other = eeg.Samples.Times(3);
        var usual = Terms(new(), other);

        var unchanged = Terms(new(), eeg.Samples);
        Terms(new() { Reconstruction = ReconstructionTarget.Raw }, other).Should().Equal(unchanged);
        Terms(new() { Reconstruction = ReconstructionTarget.None }, other)
            .Should()
            .Equal(usual.Where(term => term.Key != "reconstruction").ToDictionary());
        IEnumerable<string> Changed(Dictionary<string, float> terms) => usual.Keys.Where(name => terms[name] != usual[name]);
        Changed(unchanged).Should().Equal("reconstruction");
        foreach (
            var method in new EegXPretraining[]
            {
                new() { DictGroups = 0 },
                new() { DictKernels = 2 },
                new() { ScoredChannels = null },
                new() { DecoderLayers = 1 },
                new() { ReconstructionWeight = 2 },
            }
        )
        {
            Changed(Terms(method, other)).Should().Equal("reconstruction");
        }

        Changed(Terms(new() { VarianceWeight = 2, CovarianceWeight = 2 }, other)).Should().Equal("variance", "covariance");
        foreach (
            var method in new EegXPretraining[]
            {
                new() { MaskRatio = 0.4 },
                new() { VisibleRuns = 1 },
                new() { PredictorLayers = 1 },
            }
        )
        {
            Changed(Terms(method, other)).Should().Contain("latent");
        }
    }

    [Fact]
    public void The_predictor_does_not_see_hidden_tokens_and_masked_channels_enter_no_term()
    {
        using var scope = NewDisposeScope();
        using var objective = Create(new() { Reconstruction = ReconstructionTarget.Raw, ScoredChannels = null });
        var eeg = RandomBatch(channels: 8, samples: 128, batch: 2);
        var batch = new TrainingBatch(eeg, [0, 1], Seed: 0);
        var hidden = TokenMasks.PreservingRuns(batch.WindowSeeds, 8, 0.75).unsqueeze(-1);
        var mask = tensor(Enumerable.Range(0, 16).Select(i => i % 3 != 0).ToArray(), [2, 8]);
        float Term(string name, Tensor samples, Tensor? sound = null) =>
            objective.Losses(batch with { Eeg = new(samples, eeg.Montage, sound) })[name].item<float>();

        Term("covariance", where(hidden, randn(2, 8, 128), eeg.Samples)).Should().Be(Term("covariance", eeg.Samples));
        foreach (string name in (string[])["latent", "variance", "reconstruction"])
        {
            Term(name, where(mask.unsqueeze(-1), eeg.Samples, tensor(float.NaN)), mask)
                .Should()
                .Be(Term(name, eeg.Samples, mask));
        }
    }

    [Fact]
    public async Task Pretraining_lowers_its_losses_without_collapse_and_the_frozen_encoder_tells_flicker_apart()
    {
        var corpus = SimulatedWith(Recipe.EegX, other: "C3 C4 Pz Fp1");
        var steps = new List<TrainingProgress>();
        var options = QuickPretraining with
        {
            Steps = 80,
            BatchSize = 12,
            Method = new EegXPretraining { DictGroups = 2 },
        };

        using var model = await Pretrainer.RunAsync(Narrow, corpus, options, new Listener<TrainingProgress>(steps.Add));

        foreach (string term in (string[])["latent", "reconstruction"])
        {
            steps[^10..]
                .Average(step => step.Figures[term])
                .Should()
                .BeLessThan(0.8 * steps[..10].Average(step => step.Figures[term]), term);
        }

        steps[^1].Figures["collapse"].Should().BeInRange(0.05, 0.9);
        var split = FrontDoor.LearningTests.Flicker(Recipe.EegX).SplitBySubject(4, 0, 2);
        using var probe = LogisticProbe.Fit(model, split.Training);
        WeightsOf(probe.Encoder).Should().Equal(WeightsOf(model.Encoder));
        probe.Evaluate(split.Test!).Values["balanced_accuracy"].Should().BeGreaterThan(0.8);
    }

    [Fact]
    public void The_collapse_measure_is_1_where_all_windows_look_alike()
    {
        using var scope = NewDisposeScope();
        using var objective = Create(new() { Reconstruction = ReconstructionTarget.None });
        Set(objective, "teacher.patch_embed.proj.weight", new float[32 * 65]);

        objective.Losses(new(RandomBatch(channels: 4, samples: 256), [0, 1], Seed: 0));

        objective.AfterStep(applied: false)["collapse"].Should().BeApproximately(1, 1e-6);
    }

    [Fact]
    public void A_setting_of_a_part_that_is_switched_off_is_refused()
    {
        using var scope = NewDisposeScope();
        foreach (
            var method in new EegXPretraining[]
            {
                new() { DictGroups = 0, DictKernels = 4 },
                new() { Reconstruction = ReconstructionTarget.None, DecoderLayers = 1 },
            }
        )
        {
            method.Invoking(Create).Should().Throw<ArgumentException>().WithMessage("*switched off*");
        }
    }

    private static Objective Create(EegXPretraining method)
    {
        manual_seed(0);
        return method.CreateStages(Narrow.CreateEncoder())[0].Objective;
    }
}
