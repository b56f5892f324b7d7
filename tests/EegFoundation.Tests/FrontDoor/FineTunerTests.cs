using EegFoundation.Encoders;
using EegFoundation.Encoders.Cbramod;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.FrontDoor;

public class FineTunerTests : TorchTest
{
    private static readonly FineTuningOptions Thorough = QuickTuning with { Steps = 250, LearningRate = 3e-3 };

    [Theory]
    [InlineData(Precision.Fp32)]
    [InlineData(Precision.Bf16)]
    public async Task A_model_learns_a_simulated_task_and_applies_it_to_new_people_on_a_new_montage(Precision precision)
    {
        using var start = EegModel.Create(Small);
        float[] untrained = WeightsOf(start.Encoder);
        var stranger = Samples.Simulate(99, "FCC3h FCC4h CCP3h CCP4h Fz", seconds: 60);

        using var tuned = await FineTuner.RunAsync(
            start,
            new(Hands.Examples(Simulated)),
            Thorough with
            {
                Precision = precision,
                OutputFolder = Folder.Root,
            }
        );
        using var loaded = EegModel.Load(Folder.Root);
        var scores = loaded.Evaluate(Hands.Examples(new([loaded.Prepare(stranger)])));

        scores.Values["balanced_accuracy"].Should().BeGreaterThan(0.85);
        (scores.SeenSubjects.Count, scores.SeenExamples).Should().Be((0, 0));
        tuned.Predict(stranger).Select(p => p.Probability).Should().Equal(scores.Predictions.Select(p => p.Probability));
        WeightsOf(start.Encoder).Should().Equal(untrained, "the starting model serves the next fold");
    }

    [Fact]
    public async Task A_probe_changes_the_head_alone()
    {
        using var start = EegModel.Create(Small);
        var split = new DataSplit(Hands.Examples(Simulated));

        using var brief = await FineTuner.RunAsync(start, split, FineTuningOptions.LinearProbe with { Steps = 1 });
        using var longer = await FineTuner.RunAsync(start, split, FineTuningOptions.LinearProbe with { Steps = 5 });

        WeightsOf(longer.Encoder).Should().Equal(WeightsOf(start.Encoder));
        WeightsOf(longer.Head!).Should().NotEqual(WeightsOf(brief.Head!));
    }

    [Fact]
    public async Task Regression_predicts_in_the_targets_own_unit()
    {
        // The value is 1000 times a sine's frequency.
        static PreparedRecording Tone(int hz, int seed) =>
            Recipe.Hear.Apply(
                Recording.FromSamples(
                    ["Cz"],
                    [
                        [.. Samples.Sine(hz, 200, 8).Zip(Samples.Noise(1600, seed, amplitude: 5), (sine, noise) => sine + noise)],
                    ],
                    200,
                    name: $"{seed}/{hz}"
                )
            );
        int[] tones = [8, 12, 16, 20];
        var task = EegTask.FromValueTable(
            Folder.Write("values.tsv", "file\tlabel\n" + string.Concat(tones.Select(hz => $"{hz}\t{1000 * hz}\n"))),
            1
        );
        using var start = EegModel.Create(Small);

        using var tuned = await FineTuner.RunAsync(
            start,
            new(task.Examples(new(tones.Select(hz => Tone(hz, 1))))),
            Thorough with
            {
                OutputFolder = Folder["model"],
            }
        );
        using var loaded = EegModel.Load(Folder["model"]);

        loaded
            .Evaluate(loaded.Task!.Examples(new(tones.Select(hz => Tone(hz, 2)))))
            .Values["mean_absolute_error"]
            .Should()
            .BeLessThan(1000);
    }

    [Fact]
    public async Task Scores_tell_what_the_model_has_seen()
    {
        using var pretrained = await Pretrainer.RunAsync(Small, new(Simulated.Recordings.Take(1)), QuickPretraining);
        var examples = Hands.Examples(Simulated);
        ExampleSet Of(int subject) => examples.Subset(example => example.Subject == $"sub-simulated{subject}");

        using var tuned = await FineTuner.RunAsync(pretrained, new(Of(1), Of(2), Of(3)), QuickTuning);
        var scores = tuned.Evaluate(examples);

        scores.SeenSubjects.Should().Equal("sub-simulated0", "sub-simulated1", "sub-simulated2");
        scores.SeenExamples.Should().Be(24);
        tuned.SeenMontages.Should().BeEquivalentTo(Simulated.Montages.Select(montage => montage.Id));
    }

    [Fact]
    public async Task Every_fine_tuning_option_changes_the_result()
    {
        using var start = EegModel.Create(Small);
        var dense = new Corpus([
            Recipe.Hear.Apply(Samples.Simulate(0, $"{Samples.Central} {Samples.Around} F3 F4", seconds: 24)),
        ]);
        var unbalanced = new DataSplit(
            Hands.Examples(dense).Subset(example => example.Target == 0 || example.Window.OnsetSeconds < 12)
        );
        FineTuningOptions[] variants =
        [
            QuickTuning,
            QuickTuning with
            {
                ChannelDropout = 0.1,
            },
            QuickTuning with
            {
                BackgroundMixing = 0.5,
            },
            QuickTuning with
            {
                LabelSmoothing = 0,
            },
            QuickTuning with
            {
                BalanceClasses = false,
            },
            QuickTuning with
            {
                JitterSeconds = 0.3,
            },
            QuickTuning with
            {
                LayerDecay = 0.5,
            },
            QuickTuning with
            {
                MaxTokens = 24,
            },
            QuickTuning with
            {
                Seed = 1,
            },
        ];
        var results = new List<float>();
        foreach (var options in variants)
        {
            using var tuned = await FineTuner.RunAsync(start, unbalanced, options);
            results.Add(WeightsOf(tuned.Encoder).Sum());
        }

        results.Should().OnlyHaveUniqueItems();
    }

    [Fact]
    public async Task Another_recipe_or_a_missing_class_is_refused()
    {
        using var start = EegModel.Create(Small, recipe: Recipe.Hear with { NotchHz = 50 });
        using var plain = EegModel.Create(Small);
        var examples = Hands.Examples(Simulated);

        await FluentActions
            .Awaiting(() => FineTuner.RunAsync(start, new(examples)))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*notch 50*notch none*");
        start
            .Invoking(model => model.Embed(Simulated.Windows(2)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*expects the recipe*");
        start
            .Invoking(model => model.Predict(Samples.Simulate(0)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*Fine-tune it first*");
        await FluentActions
            .Awaiting(() => FineTuner.RunAsync(plain, new(examples.Subset(e => e.Target == 0))))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*no example of the class \"right\"*");
    }

    [Fact]
    public async Task A_model_whose_own_recipe_has_a_notch_takes_that_of_its_data()
    {
        using var start = EegModel.Create(new CbramodOptions { Layers = 1 });
        var european = Recipe.Cbramod with { NotchHz = 50 };

        using var tuned = await FineTuner.RunAsync(
            start,
            new(Hands.Examples(SimulatedWith(european))),
            QuickTuning with
            {
                Steps = 1,
            }
        );

        start.Recipe.NotchHz.Should().Be(60);
        tuned.Recipe.Should().Be(european);
    }

    [Fact]
    public void The_classification_loss_is_the_weighted_cross_entropy()
    {
        using var scope = NewDisposeScope();
        var logits = tensor(new[] { 0, MathF.Log(3), 0, MathF.Log(3) }, [2, 2]);

        new ClassificationHead(4, classWeights: [2, 0.5])
            .Loss(logits, tensor(new float[] { 0, 1 }))
            .item<float>()
            .Should()
            .BeApproximately((2 * MathF.Log(4) + 0.5f * MathF.Log(4 / 3f)) / 2, 1e-6f);
    }

    [Fact]
    public async Task A_users_own_encoder_trains_saves_and_loads()
    {
        using var start = EegModel.Create(new PowerOptions { Width = 6 });

        using var tuned = await FineTuner.RunAsync(
            start,
            new(Hands.Examples(Simulated)),
            QuickTuning with
            {
                OutputFolder = Folder.Root,
            }
        );
        using var loaded = EegModel.Load(Folder.Root, typeof(PowerOptions));

        WeightsOf(loaded.Encoder).Should().Equal(WeightsOf(tuned.Encoder)).And.NotEqual(WeightsOf(start.Encoder));
    }

    private sealed record PowerOptions : EncoderOptions
    {
        public override string Family => "power";

        public override Recipe Recipe => Recipe.Hear;

        public int Width { get; init; }

        public override EegEncoder CreateEncoder() => new PowerEncoder(this);
    }

    private sealed class PowerEncoder : EegEncoder
    {
        private readonly BandPowerEncoder _patches;

        public PowerEncoder(PowerOptions options)
            : base(options)
        {
            (_patches, Width) = (new(200, 200, options.Width), options.Width);
            RegisterComponents();
        }

        public override int Width { get; }

        public override int CountTokens(int channels, int samples) => channels * samples / 200;

        public override EncoderOutput forward(EegBatch input)
        {
            var tokens = _patches.call(input).flatten(1, 2);
            return new(tokens, tokens.mean([1]), [], null);
        }
    }
}
