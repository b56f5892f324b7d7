using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Hear;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using EegFoundation.Training;

namespace EegFoundation.Tests.Pretraining;

public class PretrainingTests : TorchTest
{
    private static readonly HearPretraining Method = (HearPretraining)QuickPretraining.Method!;

    [Fact]
    public void A_mask_hides_its_share_evenly_and_depends_on_its_own_seed_alone()
    {
        using var scope = NewDisposeScope();
        var masks = TokenMasks.Uniform([.. Enumerable.Range(0, 400).Select(i => Signals.Seeds.Mix(i))], tokens: 7, ratio: 0.5);

        masks.sum(dim: 1).ToFloats().Should().OnlyContain(hidden => hidden == 4);
        masks.sum(dim: 0).ToFloats().Should().OnlyContain(times => times > 190 && times < 265);
        TokenMasks.Uniform([Signals.Seeds.Mix(5)], 7, 0.5).ToFloats().Should().Equal(masks[5].ToFloats());
    }

    [Fact]
    public void The_spectrum_loss_is_the_error_against_a_standardised_Fourier_transform()
    {
        using var scope = NewDisposeScope();
        float[] patch = [.. Samples.Noise(9, seed: 1).Select(value => value + 100)];
        var spectrum = Enumerable
            .Range(0, 5)
            .Select(k =>
                patch
                    .Select((value, n) => System.Numerics.Complex.FromPolarCoordinates(value, -Math.Tau * k * n / 9))
                    .Aggregate((a, b) => a + b)
            )
            .ToArray();
        static Tensor Standardised(IEnumerable<double> values)
        {
            double mean = values.Average(),
                deviation = Math.Sqrt(values.Average(value => Math.Pow(value - mean, 2)));
            return tensor(values.Select(value => (float)((value - mean) / deviation)).ToArray(), [1, 1, 5]).repeat(1, 2, 1);
        }

        var patches = tensor(patch.Concat(Samples.Noise(9, seed: 2)).ToArray(), [1, 2, 9]);
        var (amplitude, phase) = SpectrumLoss.Compute(
            Standardised(spectrum.Select(bin => bin.Magnitude)),
            Standardised(spectrum.Select(bin => bin.Phase)).Plus(0.5),
            patches,
            mask: tensor(new[] { true, false }, [1, 2])
        );

        amplitude.item<float>().Should().BeApproximately(0, 1e-6f);
        phase.item<float>().Should().BeApproximately(0.25f, 1e-5f);
    }

    [Fact]
    public async Task Both_stages_learn_and_the_codebook_stays_in_use()
    {
        var steps = new List<TrainingProgress>();

        using var model = await Pretrainer.RunAsync(
            Small,
            Simulated,
            QuickPretraining with
            {
                Steps = 200,
                BatchSize = 12,
                LearningRate = 3e-3,
            },
            new Listener<TrainingProgress>(steps.Add)
        );

        steps
            .CountBy(step => step.Stage)
            .Should()
            .Equal(KeyValuePair.Create("tokenizer", 80), KeyValuePair.Create("masked", 120));
        foreach (var stage in steps.GroupBy(step => step.Stage))
        {
            stage
                .TakeLast(10)
                .Average(step => step.Loss)
                .Should()
                .BeLessThan(0.85 * stage.Take(10).Average(step => step.Loss), stage.Key);
        }

        steps.TakeLast(10).Average(step => step.Figures["code_perplexity"]).Should().BeGreaterThan(10);
    }

    [Fact]
    public void The_second_stage_trains_the_encoder_and_leaves_the_tokenizer_as_it_is()
    {
        using var scope = NewDisposeScope();
        var encoder = Small.CreateEncoder();
        var stages = Method.CreateStages(encoder);
        var (tokenizer, untrained) = (WeightsOf(stages[0].Objective), WeightsOf(encoder));

        Trainer.Run([stages[1]], Simulated.Windows(2), QuickPretraining);

        WeightsOf(stages[0].Objective).Should().Equal(tokenizer);
        WeightsOf(encoder).Should().NotEqual(untrained);
    }

    [Fact]
    public void A_masked_channel_adds_nothing_to_the_losses_or_the_codebook()
    {
        using var scope = NewDisposeScope();
        var stages = Method.CreateStages((Small with { DropPath = 0 }).CreateEncoder());
        var batch = RandomBatch(3);
        var mask = tensor(new[] { true, false, true }).repeat(2, 1);
        float[] Figures(int stage, EegBatch eeg) =>
            [
                .. stages[stage].Objective.Losses(new(eeg, [0, 1], Seed: 3)).Values.Select(loss => loss.item<float>()),
                .. stages[stage].Objective.AfterStep(applied: false).Values.Select(figure => (float)figure),
            ];
        var masked = new EegBatch(batch.Samples, batch.Montage, mask);
        var spoilt = new EegBatch(where(mask.unsqueeze(-1), batch.Samples, tensor(float.NaN)), batch.Montage, mask);

        Samples.LargestDifference(Figures(0, spoilt), Figures(0, batch.SelectChannels([0, 2]))).Should().BeLessThan(1e-4);
        Samples.LargestDifference(Figures(1, spoilt), Figures(1, masked)).Should().Be(0);
    }

    [Fact]
    public async Task Every_setting_of_the_method_changes_the_result()
    {
        async Task<float> Result(HearPretraining method)
        {
            using var model = await Pretrainer.RunAsync(Small, Simulated, QuickPretraining with { Steps = 8, Method = method });
            return WeightsOf(model.Encoder).Sum();
        }

        HearPretraining[] methods =
        [
            Method,
            Method with
            {
                Codes = 16,
            },
            Method with
            {
                CodeWidth = 8,
            },
            Method with
            {
                CodebookDecay = 0.1,
            },
            Method with
            {
                TokenizerLayers = 2,
            },
            Method with
            {
                DecoderLayers = 2,
            },
            Method with
            {
                TokenizerShare = 0.7,
            },
            Method with
            {
                MaskRatio = 0.2,
            },
            Method with
            {
                SymmetricMasking = false,
            },
        ];
        var results = new List<float>();
        foreach (var method in methods)
            results.Add(await Result(method));

        results.Should().OnlyHaveUniqueItems();
    }
}
