using EegFoundation.Encoders.Eegpt;
using EegFoundation.Objectives;
using EegFoundation.Pretraining.Eegpt;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation.Tests.Pretraining;

public class EegptPretrainingTests : TorchTest
{
    [Fact]
    public void Half_of_the_patches_show_12_channels_and_no_visible_cell_is_rebuilt()
    {
        using var scope = NewDisposeScope();

        var masks = EegptMasks.Draw([1, 2], patches: 16, channels: 58, EegptPretraining.Paper, CPU);

        var (patches, visible, rebuilt) = (
            masks.VisiblePatches.ToRows()[0],
            masks.VisibleCells.ToRows()[0],
            masks.RebuiltCells.ToRows()[0]
        );
        visible
            .Select(cell => MathF.Floor(cell / 58))
            .Should()
            .HaveCount(8 * 12)
            .And.Equal(patches.SelectMany(patch => Enumerable.Repeat(patch, 12)));
        rebuilt
            .CountBy(cell => MathF.Floor(cell / 58))
            .Should()
            .HaveCount(16)
            .And.OnlyContain(patch => patch.Value == (patches.Contains(patch.Key) ? 10 : 58));
        visible.Concat(rebuilt).Should().OnlyHaveUniqueItems();
        masks.VisibleCells.ToRows()[1].Should().NotEqual(visible);
    }

    [Theory]
    [InlineData(0, 0.8)]
    [InlineData(0.75, 0.2)]
    public void The_teachers_momentum_rises_linearly_to_1(double progress, float expected)
    {
        using var scope = NewDisposeScope();
        using var objective = new EegptPretraining { TeacherMomentum = 0.9 }
            .CreateStages(EegptOptions.Small.CreateEncoder())[0]
            .Objective;
        Set(objective, "encoder.transformer.norm.bias", [.. Enumerable.Repeat(8f, 64)]);

        objective.Losses(new(RandomBatch(channels: 3), [0, 1], Seed: 0) { Progress = progress });
        objective.AfterStep(applied: true);

        objective.state_dict()["teacher.transformer.norm.bias"].ToFloats()[0].Should().BeApproximately(expected, 1e-5f);
    }

    [Fact]
    public void The_model_that_is_kept_can_be_the_teacher_which_follows_and_takes_no_step()
    {
        using var scope = NewDisposeScope();
        var encoder = EegptOptions.Small.CreateEncoder();
        using var objective =
            new EegptPretraining { TeacherMomentum = 0.75, KeepTeacher = true }.CreateStages(encoder)[0].Objective;
        Set(objective, "encoder.transformer.norm.bias", [.. Enumerable.Repeat(8f, 64)]);

        objective.AfterStep(applied: true);

        encoder.state_dict()["transformer.norm.bias"].ToFloats().Should().OnlyContain(value => value == 2);
        objective.TrainedParameters.Should().NotContain(p => p.Name.StartsWith("teacher"));
        encoder.parameters().Should().OnlyContain(parameter => parameter.requires_grad, "it can be fine-tuned");
    }

    [Fact]
    public void Predicting_zeros_costs_1_in_each_term_as_both_targets_are_standardised_and_masked_channels_do_not_count()
    {
        using var scope = NewDisposeScope();
        using var objective = new EegptPretraining().CreateStages(EegptOptions.Small.CreateEncoder())[0].Objective;
        Set(objective, "predictor.output.weight", new float[64 * 64]);
        Set(objective, "reconstructor.output.weight", new float[64 * 64]);
        var eeg = RandomBatch(channels: 3);
        var mask = tensor(
            new[,]
            {
                { true, false, true },
                { true, true, true },
            }
        );

        var terms = objective.Losses(new TrainingBatch(new(eeg.Samples, eeg.Montage, mask), [0, 1], Seed: 0));

        terms.Values.Select(term => term.item<float>()).Should().HaveCount(2).And.OnlyContain(loss => Math.Abs(loss - 1) < 1e-3);
    }

    [Fact]
    public async Task Both_terms_fall_below_what_predicting_zeros_costs()
    {
        var steps = new List<TrainingProgress>();

        using var model = await Pretrainer.RunAsync(
            new EegptOptions { Width = 32, Layers = 1, InputGain = 50 },
            SimulatedWith(Recipe.Eegpt),
            QuickPretraining with
            {
                Steps = 500,
                BatchSize = 12,
                WindowSeconds = 0.5,
                LearningRate = 5e-3,
                Method = new EegptPretraining { KeepTeacher = true },
            },
            new Listener<TrainingProgress>(steps.Add)
        );

        foreach (string term in (string[])["alignment", "reconstruction"])
            steps[^20..].Average(step => step.Figures[term]).Should().BeLessThan(0.95, term);
    }
}
