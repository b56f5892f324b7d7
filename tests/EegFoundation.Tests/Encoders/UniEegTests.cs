using EegFoundation.Encoders;
using EegFoundation.Encoders.UniEeg;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Encoders;

public class UniEegTests : TorchTest
{
    internal static UniEegOptions Narrow { get; } =
        new()
        {
            Width = 32,
            Layers = 1,
            Heads = 2,
            DecoderWidth = 32,
            DecoderLayers = 1,
        };

    [SkippableFact]
    public void Wavelet_energy_equals_MNEs()
    {
        using var scope = NewDisposeScope();
        using var transform = new MorletTransform(100, [2, 7.5, 21, 50], hz => Math.Max(3, hz));
        var signals = randn(2, 3, 400);
        var theirs = Outside.PythonJson(
            """
            import mne, numpy as np
            hz = np.array([2, 7.5, 21, 50])
            x = np.fromfile(sys.argv[1], "f4").reshape(2, 3, 400).astype(float)
            power = mne.time_frequency.tfr_array_morlet(x, 100, hz, np.maximum(3, hz), zero_mean=True, output="power", verbose="ERROR")
            print(json.dumps({"power": power.flatten().tolist()}))
            """,
            Folder.Write("signals", [signals.ToFloats()])
        );

        Samples.LargestDifference(transform.call(signals).ToFloats(), theirs.As<float[]>("power")).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void A_signal_shorter_than_its_wavelets_counts_as_zero_beyond_its_ends()
    {
        using var scope = NewDisposeScope();
        using var transform = new MorletTransform(100, [2, 30], _ => 7);
        var signal = randn(20);

        Difference(transform.call(signal), transform.call(nn.functional.pad(signal, (500, 500))).narrow(1, 500, 20))
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public void An_image_shows_a_burst_at_its_frequency_and_time_and_each_domain_keeps_its_axis()
    {
        using var scope = NewDisposeScope();
        var burst = tensor(Samples.Sine(20, 100, 4, 1).Select((value, i) => i is >= 280 and < 320 ? value : 0).ToArray())
            .unsqueeze(0);
        float[][] Image(UniEegOptions options) => new SignalImages(options).Of(burst)[0].ToRows();
        static int Peak(IEnumerable<float> values) => values.Index().MaxBy(pair => pair.Item).Index;

        float[][] image = Image(new());

        Peak(image.Select(row => row.Max())).Should().Be(18, "that row is 19.6 Hz");
        Peak(image[18]).Should().BeInRange(74, 75);
        Peak(Image(new() { LowHz = 12, HighHz = 30 }).Select(row => row.Max())).Should().Be(22);
        Image(new() { Domain = SignalDomain.Frequency }).Should().OnlyContain(row => row.Distinct().Count() == 1);
        Peak(Image(new() { Domain = SignalDomain.Frequency }).Select(row => row[0])).Should().Be(18);
        foreach (float[] row in Image(new() { Domain = SignalDomain.Time }))
        {
            Samples
                .LargestDifference(row, [.. burst.ToFloats().Chunk(4).Select(four => four.Average())])
                .Should()
                .BeLessThan(1e-5);
        }
    }

    [Fact]
    public void A_crop_is_resized_by_the_share_of_each_sample_and_patches_tile_the_image()
    {
        using var scope = NewDisposeScope();
        var images = new SignalImages(
            new()
            {
                Domain = SignalDomain.Time,
                Rows = 2,
                Columns = 4,
                PatchSize = 2,
            }
        );
        var signals = tensor(new float[] { 0, 10, 20, 30, 40, 50, 60, 70 }).expand(2, 8);

        var cropped = images.Of(
            signals,
            tensor(
                new[,]
                {
                    { 1.5f, 6 },
                    { 6, 2 },
                }
            )
        );

        Samples
            .LargestDifference(cropped.select(1, 0).ToFloats(), [25 / 1.5f, 50 / 1.5f, 70 / 1.5f, 95 / 1.5f, 60, 60, 70, 70])
            .Should()
            .BeLessThan(1e-4);
        images.ToPatches(cropped)[1].ToFloats().Should().Equal(60, 60, 60, 60, 70, 70, 70, 70);
        Difference(images.FromPatches(images.ToPatches(cropped)), cropped).Should().Be(0);
    }

    [Fact]
    public void Each_electrode_is_encoded_alone()
    {
        using var scope = NewDisposeScope();
        using var encoder = Narrow.CreateEncoder();
        var batch = RandomBatch(channels: 3);

        Difference(encoder.call(batch).Tokens.narrow(1, 8, 8), encoder.call(batch.SelectChannels([1])).Tokens)
            .Should()
            .BeLessThan(1e-5);
    }

    [Theory]
    [InlineData(Readout.ChannelConvolution)]
    [InlineData(Readout.FullyConnected)]
    public async Task Learned_fusion_tells_left_from_right_matches_channels_by_electrode_and_refuses_another_montage(
        Readout readout
    )
    {
        var corpus = SimulatedWith(Recipe.UniEeg, other: Samples.Central);
        var split = Hands.Examples(corpus).SplitBySubject(3, 0, 1);
        using var start = EegModel.Create(Narrow);
        (
            await FineTuner.RunAsync(
                start,
                split,
                QuickTuning with
                {
                    Steps = 60,
                    LearningRate = 3e-3,
                    Readout = readout,
                    OutputFolder = Folder.Root,
                }
            )
        ).Dispose();

        using var model = EegModel.Load(Folder.Root);

        model.Evaluate(split.Test!).Values["balanced_accuracy"].Should().BeGreaterThan(0.8);
        using var scope = NewDisposeScope();
        var batch = new EegBatch(randn(2, 3, 200), corpus.Montages[0]);
        Difference(
                model.Head!.call(model.Encoder.call(batch.SelectChannels([2, 0, 1]))),
                model.Head.call(model.Encoder.call(batch))
            )
            .Should()
            .BeLessThan(1e-4);
        model
            .Invoking(m => m.Predict(Samples.Simulate(7, "C3 C4 Oz")))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("sub-simulated7*tied to (missing: \"Cz\"; surplus: \"Oz\")*channel-mean*");
        await FluentActions
            .Awaiting(() =>
                FineTuner.RunAsync(
                    start,
                    new(Hands.Examples(SimulatedWith(Recipe.UniEeg))),
                    QuickTuning with
                    {
                        Readout = readout,
                    }
                )
            )
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*channel-mean*");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_topography_is_the_default_for_a_rhythm_and_takes_any_montage_with_the_encoder_frozen_or_not(bool frozen)
    {
        using var start = EegModel.Create(Narrow);

        using var model = await FineTuner.RunAsync(
            start,
            new(Hands.Examples(SimulatedWith(Recipe.UniEeg))),
            QuickTuning with
            {
                Steps = 2,
                FreezeEncoder = frozen,
            }
        );

        model.Predict(Samples.Simulate(7, "Fp1 O2")).Should().HaveCount(6);
        ((ReadoutHead)model.Head!).Plan.Kind.Should().Be(Readout.Topography);
        model
            .Encoder.state_dict()
            .All(pair => Difference(pair.Value, start.Encoder.state_dict()[pair.Key]) == 0)
            .Should()
            .Be(frozen);
        model.Encoder.state_dict().Keys.Should().NotContain(key => key.StartsWith("decoder"));
    }

    [Fact]
    public void Fusion_equals_a_case_worked_by_hand_with_a_masked_channel_as_the_mean_of_the_others()
    {
        using var scope = NewDisposeScope();
        var output = new EncoderOutput(
            tensor(new float[] { 1, 2, 99, 99, 3, 8 }).view(1, 6, 1),
            zeros(1, 1),
            [],
            tensor(
                new[,]
                {
                    { true, true, false, false, true, true },
                }
            )
        )
        {
            Montage = Samples.Montage("C4 Cz C3"),
        };
        using var mean = new ChannelFusion(new(Readout.ChannelMean) { Patches = 2 }, width: 1);
        using var connected = new ChannelFusion(
            new(Readout.FullyConnected) { Patches = 2, Channels = ["C3", "Cz", "C4"] },
            width: 1
        );
        Set(connected, "fusion.weight", 100, 10, 1);

        mean.call(output).ToFloats().Should().Equal(2, 5);
        connected.call(output).ToFloats().Should().Equal(321, 852);
    }

    [Fact]
    public async Task A_readout_that_does_not_suit_the_tokens_is_refused()
    {
        using var start = EegModel.Create(Small);

        await FluentActions
            .Awaiting(() =>
                FineTuner.RunAsync(start, new(Hands.Examples(Simulated)), QuickTuning with { Readout = Readout.LastToken })
            )
            .Should()
            .ThrowAsync<ArgumentException>()
            .WithMessage("The readout must be pooled or a fusion of channels*");
    }

    [Fact]
    public void The_papers_preset_is_ViT_Base_with_a_decoder_of_8_by_768()
    {
        using var scope = NewDisposeScope();
        using var encoder = UniEegOptions.Paper.CreateEncoder();
        long Count(string prefix) =>
            encoder
                .named_parameters()
                .Where(p => p.name.StartsWith(prefix, StringComparison.Ordinal))
                .Sum(p => p.parameter.numel());

        const long Block = 12L * 768 * 768 + 13 * 768;
        (Count("transformer.blocks"), Count("decoder.transformer.blocks")).Should().Be((12 * Block, 8 * Block));
    }
}
