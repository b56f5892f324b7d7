using EegFoundation.Encoders;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using EegFoundation.Training;

namespace EegFoundation.Tests.Encoders;

/// <summary>What every encoder promises. A model joins by being in the <see cref="ModelCatalog"/>.</summary>
public class EncoderContractTests : TorchTest
{
    private const double Tolerance = 1e-4;

    /// <summary>Each architecture once. The papers' full sizes differ from the small ones only in their numbers.</summary>
    public static TheoryData<string> Models =>
        [.. ModelCatalog.Names.Where(name => !name.EndsWith("-paper", StringComparison.Ordinal)).DistinctBy(ModelCatalog.Preset)];

    [Fact]
    public void Every_encoder_is_in_the_catalog() =>
        Models
            .Select((string name) => ModelCatalog.Preset(name).GetType())
            .Distinct()
            .Should()
            .BeEquivalentTo(
                typeof(EegEncoder)
                    .Assembly.GetTypes()
                    .Where(type => type.IsSubclassOf(typeof(EncoderOptions)) && !type.IsAbstract)
            );

    [Theory]
    [MemberData(nameof(Models))]
    public void Reordering_channels_with_their_positions_changes_nothing(string name)
    {
        using var scope = NewDisposeScope();
        using var model = Create(name);
        var batch = Batch(model, 11);
        var random = new Random(0);
        var pooled = model.Encoder.call(batch).Pooled;

        for (int round = 0; round < 3; round++)
        {
            int[] order = [.. Enumerable.Range(0, 11)];
            random.Shuffle(order);
            Difference(model.Encoder.call(batch.SelectChannels(order)).Pooled, pooled).Should().BeLessThan(Tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Masked_padding_changes_nothing_whatever_it_holds(string name)
    {
        using var scope = NewDisposeScope();
        using var model = Create(name);
        var whole = Batch(model, 5);
        int[][] present =
        [
            [0, 1, 3],
            [4],
        ];
        var mask = tensor(present.SelectMany(kept => Enumerable.Range(0, 5).Select(kept.Contains)).ToArray(), [2, 5]);
        var padded = model.Encoder.call(new(where(mask.unsqueeze(-1), whole.Samples, tensor(float.NaN)), whole.Montage, mask));

        foreach (var (example, kept) in present.Index())
        {
            var alone = model.Encoder.call(whole.SelectChannels(kept));
            Difference(padded.Pooled[example], alone.Pooled[example]).Should().BeLessThan(Tolerance);
            var sound = padded.TokenMask is null ? padded.Tokens[example] : padded.Tokens[example][padded.TokenMask[example]];
            Difference(sound, alone.Tokens[example]).Should().BeLessThan(10 * Tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Any_number_of_channels_works(string name)
    {
        using var model = Create(name);
        foreach (int channels in new[] { 1, 3, 19, 64, 256 })
        {
            using var scope = NewDisposeScope();
            using var noGradient = no_grad();
            var batch = Batch(model, channels);
            var output = model.Encoder.call(batch);

            output.Pooled.shape.Should().Equal(2, model.Encoder.Width);
            output
                .Tokens.shape.Should()
                .Equal(2, model.Encoder.CountTokens(channels, (int)batch.Samples.shape[2]), model.Encoder.Width);
            output.Origins.Should().HaveCount((int)output.Tokens.shape[1]).And.OnlyHaveUniqueItems();
            Difference(output.Pooled[0], output.Pooled[1])
                .Should()
                .BeInRange(1e-3, 100, "the output is finite and depends on the signal");
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Every_parameter_gets_a_gradient_and_bfloat16_gives_nearly_the_same(string name)
    {
        using var scope = NewDisposeScope();
        using var model = Create(name);
        var (batch, direction) = (Batch(model, 7), randn(model.Encoder.Width));
        Dictionary<string, Tensor> Gradients(ScalarType type)
        {
            model.Encoder.zero_grad();
            var output = model.Encoder.call(new(batch.Samples, batch.Montage, computeType: type));
            (output.Pooled.Plus(output.Tokens.select(1, 0)) * direction).sum().backward();
            return model
                .Encoder.named_parameters()
                .Where(p => !p.name.StartsWith("decoder.", StringComparison.Ordinal))
                .ToDictionary(p => p.name, p => p.parameter.grad!.flatten().clone());
        }

        var (exact, quick) = (Gradients(ScalarType.Float32), Gradients(ScalarType.BFloat16));

        // A shift of all keys alike, which LaBraM has a parameter for, changes no softmax.
        foreach (var (parameter, gradient) in exact.Where(pair => !pair.Key.EndsWith("k_norm.bias", StringComparison.Ordinal)))
            gradient.norm().item<float>().Should().BeInRange(1e-7f, 1e7f, parameter);
        var (all, allQuick) = (cat([.. exact.Values]), cat([.. quick.Values]));
        (all.Minus(allQuick).norm() / all.norm()).item<float>().Should().BeLessThan(0.05f);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Saving_and_loading_gives_equal_outputs(string name)
    {
        using var scope = NewDisposeScope();
        using var model = Create(name);
        model.Save(Folder.Root);
        using var loaded = EegModel.Load(Folder.Root);
        var batch = Batch(model, 4);

        loaded.Encoder.Options.Should().Be(model.Encoder.Options);
        Difference(loaded.Encoder.call(batch).Tokens, model.Encoder.call(batch).Tokens).Should().Be(0);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void A_forward_pass_leaves_only_its_results_and_spares_its_input(string name)
    {
        using var model = Create(name);
        using var scope = NewDisposeScope();
        var batch = Batch(model, 3);
        float[] samples = batch.Samples.ToFloats();
        int before = scope.DisposablesCount;

        model.Encoder.call(batch);

        scope.DisposablesCount.Should().Be(before + 2);
        batch.Samples.ToFloats().Should().Equal(samples);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public async Task Live_tensors_do_not_grow_from_step_to_step(string name)
    {
        var live = new List<(string Stage, long Count)>();
        var counter = new Listener<TrainingProgress>(step =>
            live.Add((step.Stage, DisposeScopeManager.Statistics.ThreadTotalLiveCount))
        );
        var options = ModelCatalog.Preset(name);
        var corpus = new Signals.Datasets.Corpus([options.Recipe.Apply(Samples.Simulate(0))]);

        using var pretrained = ModelCatalog.PretrainingOptionsOf(name).Method is null ? Create(name) : await Pretrainer.RunAsync(
            options,
            corpus,
            QuickPretraining with
            {
                Steps = options.Family == "hear" ? 15 : 8,
                BatchSize = 2,
                Method = null,
            },
            counter
        );
        using var tuned = await FineTuner.RunAsync(
            pretrained,
            new(Hands.Examples(corpus)),
            QuickTuning with
            {
                Steps = 3,
            },
            counter
        );

        foreach (var stage in live.GroupBy(step => step.Stage, step => step.Count))
            stage.Should().HaveCountGreaterThan(2).And.OnlyContain(count => count == stage.First());
    }

    private static EegModel Create(string name) => EegModel.Create(ModelCatalog.Preset(name), seed: 1);

    /// <summary>Two windows of two seconds, on electrodes of the 10-20 system, a bipolar channel and then a dense net.</summary>
    private static EegBatch Batch(EegModel model, int channels)
    {
        var random = RandomBatch(channels, samples: 2 * (int)model.Recipe.SamplingRateHz);
        return new(
            random.Samples.Times(100 / model.Recipe.MicrovoltsPerUnit),
            new Montage(Samples.Montage("C3 Fpz-Cz O1 Fz P4 T8").Concat(random.Montage).Take(channels))
        );
    }
}
