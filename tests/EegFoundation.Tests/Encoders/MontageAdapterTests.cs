using EegFoundation.Encoders;
using EegFoundation.Encoders.Biot;
using EegFoundation.Encoders.Eegpt;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Encoders;

public class MontageAdapterTests : TorchTest
{
    private static readonly EegptOptions Three = new() { TrainedChannels = ["C3", "CZ", "O1"] };

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.05)]
    public void An_unseen_electrode_is_the_softmax_mean_of_the_trained_rows_and_a_known_one_keeps_its_own(double temperature)
    {
        using var scope = NewDisposeScope();
        using var table = new ChannelTable(["C3", "C1", "CZ", "T3"], width: 1, trained: ["c3", "CZ", "T3"], temperature);
        Set(table, "weight", 1, 1000, 5, -2);
        var montage = Samples.Montage("C1 C3 Cz T7");
        double[] odds =
        [
            .. montage
                .Skip(1)
                .Select(known => Math.Exp(-known.Electrode.Position.DistanceTo(montage[0].Electrode.Position) / temperature)),
        ];

        float[] embedded = table.call(montage).ToFloats();

        embedded[0]
            .Should()
            .BeApproximately(
                (float)((odds[0] + 5 * odds[1] - 2 * odds[2]) / odds.Sum()),
                1e-5f,
                "the row of C1 was never trained"
            );
        embedded[1..].Should().Equal(1, 5, -2);
    }

    [Theory]
    [InlineData(UnknownChannels.InterpolateEmbedding, "C3", "Pz Fpz-Cz", "")]
    [InlineData(UnknownChannels.Drop, "C3", "", "Pz Fpz-Cz")]
    [InlineData(UnknownChannels.SphericalSplines, "C3", "Cz O1", "Fpz-Cz")]
    [InlineData(UnknownChannels.FieldMapping, "C3", "Cz O1", "Fpz-Cz")]
    public void Each_policy_reports_what_it_does_and_a_masked_channel_counts_as_absent(
        UnknownChannels policy,
        string matched,
        string interpolated,
        string dropped
    )
    {
        using var scope = NewDisposeScope();
        using var encoder = (Three with { UnknownChannels = policy }).CreateEncoder();
        var batch = new EegBatch(randn(2, 4, 128).Times(0.02), Samples.Montage("Pz C3 Fpz-Cz O1"));
        var mask = tensor(
            new[,]
            {
                { true, true, true, false },
                { true, true, true, true },
            }
        );
        var fewer = batch.SelectChannels([0, 1, 2]);

        var use = encoder.UseOf(fewer.Montage);

        new[] { use.Matched, use.Interpolated, use.Dropped }
            .Select(names => string.Join(' ', names))
            .Should()
            .Equal(matched, interpolated, dropped);
        var masked = encoder.call(new(batch.Samples, batch.Montage, mask)).Pooled;
        Difference(masked[0], encoder.call(fewer).Pooled[0]).Should().BeLessThan(1e-4);
        Difference(masked[1], encoder.call(batch.SelectChannels([3, 2, 1, 0])).Pooled[1]).Should().BeLessThan(1e-4);
        var changed = encoder
            .call(new(batch.Samples * tensor(new float[] { 9, 1, 1, 1 }).view(4, 1), batch.Montage, mask))
            .Pooled;
        (Difference(changed[0], masked[0]) > 1e-4).Should().Be(policy != UnknownChannels.Drop);
    }

    [Fact]
    public void Signals_are_interpolated_onto_the_trained_electrodes_and_measured_ones_stay()
    {
        using var scope = NewDisposeScope();
        using var encoder = (ChannelTableEncoder)
            (Three with { UnknownChannels = UnknownChannels.SphericalSplines }).CreateEncoder();
        var batch = new EegBatch(randn(1, 3, 1), Samples.Montage("Pz C3 C4"));
        double[] weights = SignalInterpolation.SphericalSplines(
            [.. batch.Montage.Select(c => c.Electrode.Position)],
            [Samples.Montage("Cz")[0].Electrode.Position]
        )[0];

        var adapted = encoder.Adapt(batch);

        adapted.Montage.Should().Equal(Samples.Montage("C3 Cz O1"));
        adapted.Samples.ToFloats()[0].Should().Be(batch.Samples.ToFloats()[1]);
        adapted
            .Samples.ToFloats()[1]
            .Should()
            .BeApproximately((float)weights.Zip(batch.Samples.ToFloats(), (w, x) => w * x).Sum(), 1e-5f);
    }

    [Fact]
    public void BIOT_derives_its_rows_from_referential_reversed_and_old_named_channels()
    {
        using var scope = NewDisposeScope();
        using var encoder = (ChannelTableEncoder)BiotOptions.Released.CreateEncoder();
        var mask = tensor(
            new[,]
            {
                { true, true, true, true, true },
                { false, true, true, true, true },
            }
        );
        var batch = new EegBatch(
            tensor(new float[] { 1, 10, 100, 7, 5 }).view(1, 5, 1).repeat(2, 1, 1),
            Samples.Montage("T3 F7 Fp1 Oz C3-F3"),
            mask
        );

        var adapted = encoder.Adapt(batch);

        adapted.Montage.Select(channel => channel.Name).Should().Equal("Fp1-F7", "F7-T7", "F3-C3");
        adapted.Samples[0].ToFloats().Should().Equal(90, 9, -5);
        adapted.Mask![1].ToFloats().Should().Equal(1, 0, 1);
        encoder.UseOf(batch.Montage).Dropped.Should().Equal("Oz");
    }

    [Fact]
    public void BIOT_scales_each_channel_by_the_95th_percentile_of_its_magnitudes()
    {
        using var scope = NewDisposeScope();
        using var scaling = EegModel.Create(new BiotOptions { Layers = 1 });
        using var plain = EegModel.Create(new BiotOptions { Layers = 1, ScaleByPercentile = false });
        var montage = Samples.Montage("Fp1-F7");

        // The magnitudes 0 to 199 have the percentile 189.05.
        var ramp = tensor(Enumerable.Range(0, 200).Select(i => i * 37 % 200 * (i % 2 - 0.5f) * 2).ToArray()).view(1, 1, -1);

        Difference(
                scaling.Encoder.call(new(ramp, montage)).Pooled,
                plain.Encoder.call(new(ramp.Times(1 / 189.05), montage)).Pooled
            )
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public async Task Pretraining_marks_the_rows_that_it_saw_and_a_copy_may_take_another_policy()
    {
        using var model = await Pretrainer.RunAsync(
            EegptOptions.Small,
            SimulatedWith(Recipe.Eegpt, other: "C3 TP9"),
            QuickPretraining with
            {
                Steps = 1,
                Method = null,
            }
        );
        using var tuned = await FineTuner.RunAsync(
            model,
            new(Hands.Examples(SimulatedWith(Recipe.Eegpt))),
            QuickTuning with
            {
                Steps = 1,
            }
        );

        using var dropping = tuned.WithUnknownChannels(UnknownChannels.Drop);

        ((EegptOptions)dropping.Encoder.Options).TrainedChannels.Should().Equal("C3", "CZ", "C4");
        dropping
            .Predict(Samples.Simulate(0))[0]
            .Probabilities.Should()
            .Equal(tuned.Predict(Samples.Simulate(0))[0].Probabilities);
        dropping
            .Invoking(m => m.Predict(Samples.Simulate(0, "O1 O2")))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("sub-simulated0*none of the channels*interpolate-embedding*");
        using var hear = EegModel.Create(Small);
        hear.Invoking(m => m.WithUnknownChannels(UnknownChannels.Drop))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*no channel table*");
    }
}
