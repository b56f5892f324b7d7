using EegFoundation.Encoders;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Encoders;

public class BendrTests : TorchTest
{
    [Fact]
    public void Channels_go_to_their_rows_under_either_name_scaled_by_all_channels()
    {
        using var scope = NewDisposeScope();

        // Oz is no row, but its 9 is the maximum; the absent electrodes' 0 is the minimum.
        var batch = new EegBatch(
            tensor(
                new float[,,]
                {
                    {
                        { 3, 6 },
                        { 9, 2 },
                        { 4.5f, 1.5f },
                    },
                }
            ),
            Samples.Montage("T5 Oz T3")
        );

        float[][] rows = BendrChannels.Map(batch, datasetRange: 12)[0].ToRows();

        Samples
            .LargestDifference([.. rows[12], .. rows[7], .. rows[19]], [-1f / 3, 1f / 3, 0, -2f / 3, 0.5f, 0.5f])
            .Should()
            .BeLessThan(1e-6);
        rows.Where((_, row) => row is not (7 or 12 or 19)).SelectMany(row => row).Should().OnlyContain(value => value == 0);
        BendrChannels.Map(batch, datasetRange: null)[0][19].ToFloats().Should().Equal(0, 0);
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(30, 0.5)]
    [InlineData(50, 0)]
    public void The_graph_encoders_low_pass_halves_its_frequency_and_removes_the_mains_without_delay(double hz, double gain)
    {
        using var scope = NewDisposeScope();
        using var encoder = new GraphEncoder(BendrGnnOptions.Small);

        float[] passed = encoder.LowPassed(tensor(Samples.Sine(hz, 256, 2, amplitude: 1)), 30).ToFloats();

        Samples.LargestDifference(passed[64..^64], Samples.Sine(hz, 256, 2, gain)[64..^64]).Should().BeLessThan(1e-3);
    }

    [Fact]
    public void Blocks_without_norms_are_pretrained_at_a_lower_rate()
    {
        ModelCatalog.DefaultPretrainingOf(BendrGnnOptions.Small with { Width = 32 }).LearningRate.Should().Be(3e-3);
        ModelCatalog.DefaultPretrainingOf(new BendrGnnOptions()).LearningRate.Should().Be(1e-3);
        ModelCatalog.DefaultPretrainingOf(BendrGnnOptions.Paper).LearningRate.Should().Be(2e-5);
    }

    [Fact]
    public void With_all_19_electrodes_the_window_fills_minus_one_to_one()
    {
        using var scope = NewDisposeScope();

        float[] values = BendrChannels.Map(new(rand(1, 19, 9).Plus(5), Samples.Montage(Samples.Clinical)), null).ToFloats();

        (values.Min(), values.Max()).Should().Be((-1f, 1f));
    }

    [Fact]
    public void BENDR_tells_what_it_drops_and_misses_and_refuses_a_montage_without_its_electrodes()
    {
        using var model = EegModel.Create(BendrOptions.Small);
        var headband = model.Prepare(Samples.Simulate(0, "TP9 AF7 AF8 TP10"));

        var use = model.UseOf(model.Prepare(Samples.Simulate(0, "C3 Oz Fpz-Cz")));

        use.Matched.Should().Equal("C3");
        use.Dropped.Should().BeEquivalentTo("Oz", "Fpz-Cz");
        use.Missing.Should().HaveCount(18);
        model
            .Invoking(m => m.Embed(headband.Windows(2)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("sub-simulated0*10-20*bendr-gnn*");
    }

    [Fact]
    public void The_graph_encoder_discards_no_channel_and_masked_ones_stay_out_of_its_statistics()
    {
        using var scope = NewDisposeScope();
        using var encoder = (BendrGnnOptions.Small with { Dropout = 0, DropPath = 0 }).CreateEncoder();
        var batch = RandomBatch(channels: 30, samples: 256);
        var samples = batch.Samples.clone().requires_grad_();

        encoder.call(new(samples, batch.Montage)).Pooled.Squared().sum().backward();

        samples.grad!.abs().sum(2).ToFloats().Should().OnlyContain(size => size > 0);
        var mask = tensor(Enumerable.Range(0, 60).Select(i => i % 30 < 12).ToArray(), [2, 30]);
        Difference(
                encoder.call(new(batch.Samples, batch.Montage, mask)).Pooled,
                encoder.call(batch.SelectChannels([.. Enumerable.Range(0, 12)])).Pooled
            )
            .Should()
            .BeLessThan(1e-3, "the encoder is training");
    }

    [Fact]
    public async Task In_the_papers_form_each_layout_gets_a_network_when_it_first_appears()
    {
        var corpus = SimulatedWith(Recipe.Bendr);
        var headband = new Corpus([Recipe.Bendr.Apply(Samples.Simulate(9, Samples.Clinical))]);
        var options = BendrGnnOptions.Small with { Layouts = [] };
        using var pretrained = await Pretrainer.RunAsync(options, corpus, QuickPretraining with { Steps = 3, Method = null });
        pretrained
            .Invoking(model => model.Embed(headband.Windows(2)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("sub-simulated9*none for these 19 channels*");
        await FluentActions
            .Awaiting(() => FineTuner.RunAsync(pretrained, new(Hands.Examples(headband)), FineTuningOptions.LinearProbe))
            .Should()
            .ThrowAsync<EegDataException>();

        using var tuned = await FineTuner.RunAsync(
            pretrained,
            new(Hands.Examples(headband)),
            QuickTuning with
            {
                Steps = 2,
                WeightDecay = 0,
                OutputFolder = Folder.Root,
            }
        );

        using var loaded = EegModel.Load(Folder.Root);
        ((BendrGnnOptions)loaded.Encoder.Options).Layouts.Should().HaveCount(3);
        loaded.Embed(headband.Windows(2))[0].Should().Equal(tuned.Embed(headband.Windows(2))[0]);
        const string Key = "latent.graphs.1.alignment.0.weight";
        loaded.Encoder.state_dict()[Key].ToFloats().Should().Equal(pretrained.Encoder.state_dict()[Key].ToFloats());
        using var scope = NewDisposeScope();
        var batch = new EegBatch(randn(1, 19, 256), headband.Montages[0]);
        Difference(
                loaded.Encoder.call(batch.SelectChannels([.. Enumerable.Range(0, 19).Reverse()])).Pooled,
                loaded.Encoder.call(batch).Pooled
            )
            .Should()
            .BeLessThan(1e-4);
    }

    [Theory]
    [InlineData(Readout.LastToken, 2)]
    [InlineData(Readout.TimeBins, 0)]
    public async Task Each_classifier_learns_and_only_the_light_one_has_no_transformer(Readout readout, int layers)
    {
        var split = FrontDoor.LearningTests.Flicker(Recipe.Bendr).SplitBySubject(4, 0, 2);
        using var start = EegModel.Create(BendrOptions.Small with { Width = 32, HiddenWidth = 64 });

        var options = QuickTuning with { Steps = 150, Readout = readout, OutputFolder = Folder.Root };
        (await FineTuner.RunAsync(start, split, options)).Dispose();

        using var loaded = EegModel.Load(Folder.Root);
        loaded.Evaluate(split.Test!).Values["balanced_accuracy"].Should().BeGreaterThan(0.8);
        ((BendrOptions)loaded.Encoder.Options).Layers.Should().Be(layers);
    }

    [Fact]
    public void The_small_preset_knows_how_loud_a_window_is()
    {
        using var scope = NewDisposeScope();
        using var model = EegModel.Create(BendrOptions.Small);
        var (samples, montage) = (randn(1, 19, 256), Samples.Montage(Samples.Clinical));

        Difference(model.Encoder.call(new(samples, montage)).Pooled, model.Encoder.call(new(samples.Times(2), montage)).Pooled)
            .Should()
            .BeGreaterThan(0.01);
    }
}
