using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;
using TorchSharp.Modules;

namespace EegFoundation.Tests.Training;

public class TrainerTests : TorchTest
{
    private static readonly IReadOnlyList<Window> Windows = [.. Simulated.Recordings[0].Windows(1).Take(7)];
    private static readonly TrainingOptions Options = new()
    {
        Steps = 10,
        LearningRate = 0.1,
        Device = DeviceChoice.Cpu,
    };

    [Fact]
    public void Steps_equal_TorchSharps_AdamW_with_clipping_and_layer_decay()
    {
        using var scope = NewDisposeScope();
        var (ours, theirs) = (new ToyObjective(), new ToyObjective());
        var options = Options with
        {
            WarmupShare = 0,
            FinalRateShare = 1,
            LayerDecay = 0.5,
            WeightDecay = 0.2,
            ClipNorm = 4,
            Beta1 = 0.8,
            Beta2 = 0.9,
        };
        AdamW Optimiser(string name, double rate, double decay) =>
            optim.AdamW([theirs.get_parameter(name)], rate, 0.8, 0.9, weight_decay: decay);
        AdamW[] optimisers = [Optimiser("weight", 0.05, decay: 0.2), Optimiser("bias", 0.1, decay: 0)];
        var samples = tensor(Windows.SelectMany(window => window.Read().SelectMany(channel => channel)).ToArray(), [7, 3, 200]);
        var norms = new List<double>();
        for (int step = 0; step < 10; step++)
        {
            theirs.zero_grad();
            ToyObjective.Loss(theirs, samples).backward();
            norms.Add(Math.Sqrt(theirs.parameters().Sum(p => p.grad!.Squared().sum().item<float>())));
            nn.utils.clip_grad_norm_(theirs.parameters(), 4);
            foreach (var optimiser in optimisers)
                optimiser.step();
        }

        Trainer.Run([new(ours)], Windows, options);

        norms.Should().Contain(norm => norm > 4).And.Contain(norm => norm < 4);
        Samples.LargestDifference(WeightsOf(ours), WeightsOf(theirs)).Should().BeLessThan(1e-5);
    }

    [Fact]
    public void The_rate_warms_up_and_falls_as_a_cosine_in_each_stage()
    {
        using var scope = NewDisposeScope();
        var steps = new List<TrainingProgress>();

        Trainer.Run(
            [new(new ToyObjective()), new(new ToyObjective())],
            Windows,
            Options with
            {
                Steps = 12,
                LearningRate = 1,
                WarmupShare = 0.34,
                FinalRateShare = 0.2,
            },
            new Listener<TrainingProgress>(steps.Add)
        );

        steps
            .Select(step => Math.Round(step.Figures["learning_rate"], 6))
            .Should()
            .Equal(0.5, 1, 1, 0.8, 0.4, 0.2, 0.5, 1, 1, 0.8, 0.4, 0.2);
        steps.Select(step => step.Step).Should().Equal(Enumerable.Range(1, 12));
        (steps[0].TimeLeft > TimeSpan.Zero, steps[^1].TimeLeft).Should().Be((true, TimeSpan.Zero));
    }

    [Fact]
    public void Accumulated_unequal_batches_equal_one_large_batch()
    {
        using var scope = NewDisposeScope();
        var (whole, accumulated) = (new ToyObjective(), new ToyObjective());

        Trainer.Run([new(whole)], Windows, Options with { Steps = null, Epochs = 5 }).Steps.Should().Be(5);
        Trainer
            .Run([new(accumulated)], Windows, Options with { Steps = null, Epochs = 5, BatchSize = 3, Accumulation = 3 })
            .Steps.Should()
            .Be(5);

        Samples.LargestDifference(WeightsOf(accumulated), WeightsOf(whole)).Should().BeLessThan(1e-5);
    }

    [Fact]
    public void A_step_that_is_not_finite_is_skipped_and_counted()
    {
        using var scope = NewDisposeScope();
        var (troubled, calm) = (new ToyObjective { Diverges = call => call is 2 or 4 }, new ToyObjective());
        var constantRate = Options with { WarmupShare = 0, FinalRateShare = 1 };

        var summary = Trainer.Run([new(troubled)], Windows, constantRate with { Steps = 5, OutputFolder = Folder.Root });
        Trainer.Run([new(calm)], Windows, constantRate with { Steps = 3 });

        summary.SkippedSteps.Should().Be(2);
        troubled.Applied.Should().Equal(true, false, true, false, true);
        Samples.LargestDifference(WeightsOf(troubled), WeightsOf(calm)).Should().BeLessThan(1e-6);
        File.ReadLines(Folder["metrics.jsonl"])
            .Select(line => System.Text.Json.JsonElement.Parse(line))
            .Select(line => (line.As<int>("step"), line.As<int>("skipped_steps")))
            .Should()
            .Equal((1, 0), (3, 1), (5, 2));
    }

    [Fact]
    public void Lasting_divergence_stops_the_run_and_names_the_windows()
    {
        using var scope = NewDisposeScope();

        FluentActions
            .Invoking(() =>
                Trainer.Run(
                    [new(new ToyObjective { Diverges = call => call > 2 })],
                    Windows,
                    Options with
                    {
                        MaxSkippedSteps = 3,
                    }
                )
            )
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*step 5*3 steps in a row*sub-simulated0*at * s*learning rate*");
    }

    [Fact]
    public void Training_stops_when_patience_ends_and_keeps_the_best_weights()
    {
        using var scope = NewDisposeScope();
        var objective = new ToyObjective();
        var scores = new Queue<double>([0.5, 0.7, 0.6, 0.65, 0.99]);
        var seen = new List<float[]>();
        double Validate(Backend backend)
        {
            seen.Add(WeightsOf(objective));
            return objective.training ? double.NaN : scores.Dequeue();
        }

        var summary = Trainer.Run(
            [new(objective) { Validate = Validate }],
            Windows,
            Options with
            {
                Steps = 20,
                BatchSize = 4,
                Patience = 2,
            }
        );

        (summary.Steps, summary.BestValidationScore).Should().Be((8, 0.7));
        WeightsOf(objective).Should().Equal(seen[1]);
    }

    [Fact]
    public void Options_that_could_have_no_effect_are_refused()
    {
        using var scope = NewDisposeScope();
        foreach (
            var options in new[]
            {
                Options with
                {
                    Patience = 3,
                },
                Options with
                {
                    Resume = true,
                },
                Options with
                {
                    CheckpointEvery = 2,
                },
                Options with
                {
                    Steps = 0,
                },
            }
        )
        {
            FluentActions
                .Invoking(() => Trainer.Run([new(new ToyObjective())], Windows, options))
                .Should()
                .Throw<ArgumentException>()
                .WithMessage("* must be *");
        }
    }
}
