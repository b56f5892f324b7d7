using EegFoundation.Encoders;
using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Encoders;

public class HearTests : TorchTest
{
    [Theory]
    [InlineData("hear-tiny", 3.1e6)]
    [InlineData("hear-base", 6.0e6)]
    public void The_presets_have_the_papers_size(string name, double parameters)
    {
        using var encoder = ModelCatalog.Preset(name).CreateEncoder();

        ((double)encoder.parameters().Sum(parameter => parameter.numel()))
            .Should()
            .BeApproximately(parameters, 0.025 * parameters);
    }

    [Theory]
    [InlineData(true, false, true)]
    [InlineData(false, true, true)]
    [InlineData(false, false, false)]
    public void Positions_act_through_the_embedding_and_the_bias_alone(bool embedding, bool bias, bool matter)
    {
        using var scope = NewDisposeScope();
        var encoder = Create(Small with { SpatialEmbedding = embedding, SpatialBias = bias });
        var samples = RandomBatch(3).Samples;

        double change = Difference(
            encoder.call(new(samples, Samples.Montage("Fp1 Cz O2"))).Tokens,
            encoder.call(new(samples, Samples.Montage("C3 T8 Fz"))).Tokens
        );

        (change > 0).Should().Be(matter);
    }

    [Fact]
    public void Each_switch_removes_its_own_parameters()
    {
        using var scope = NewDisposeScope();
        IEnumerable<string> Removed(HearOptions options) =>
            Create(Small).state_dict().Keys.Except(Create(options).state_dict().Keys);

        Removed(Small with { ChannelAttention = false })
            .Should()
            .NotBeEmpty()
            .And.OnlyContain(key => key.StartsWith("transformer.channel_"));
        Removed(Small with { BandPower = false }).Should().NotBeEmpty().And.OnlyContain(key => key.StartsWith("band_embed."));
    }

    [Fact]
    public void Gating_acts_only_where_a_position_is_embedded()
    {
        using var scope = NewDisposeScope();
        var (gated, plain) = (
            Create(Small with { SpatialEmbedding = false }),
            Create(Small with { SpatialEmbedding = false, PositionGating = false })
        );
        var batch = RandomBatch(3);
        double Change()
        {
            plain.load_state_dict(gated.state_dict());
            return Difference(gated.call(batch).Tokens, plain.call(batch).Tokens);
        }

        Change().Should().BeGreaterThan(0.1);
        using (no_grad())
            gated.state_dict()["transformer.time_embed"].zero_();
        Change().Should().Be(0);
    }

    [Fact]
    public void The_bias_repeats_over_patches_and_spares_the_class_token()
    {
        using var scope = NewDisposeScope();
        var transformer = new HearTransformer(Small);
        var batch = RandomBatch(3);
        var pairs = transformer.modules().OfType<SpatialBias>().Single().call(batch.Montage);

        var bias = transformer.Offsets(batch, patches: 2).Bias!;

        bias.shape.Should().Equal(1, Small.Heads, 7, 7);
        for (int query = 0; query < 7; query++)
        {
            for (int key = 0; key < 7; key++)
            {
                bias[0, 1, query, key]
                    .item<float>()
                    .Should()
                    .Be(query == 0 || key == 0 ? 0 : pairs[1, (query - 1) / 2, (key - 1) / 2].item<float>());
            }
        }
    }

    [Theory]
    [InlineData(BipolarRule.BothElectrodes, 4)]
    [InlineData(BipolarRule.FirstLead, 2)]
    public void Bipolar_channels_differ_by_both_electrodes_unless_the_first_lead_rules(BipolarRule rule, int distinct)
    {
        using var scope = NewDisposeScope();
        var encoder = Create(Small with { Bipolar = rule });
        var samples = RandomBatch(1).Samples;

        "C3 C3-P3 C3-Cz P3-C3"
            .Split(' ')
            .Select(label => encoder.call(new(samples, Samples.Montage(label))).Pooled[0, 0].item<float>())
            .Distinct()
            .Should()
            .HaveCount(distinct);
    }

    [Fact]
    public void Equal_patches_at_different_times_give_different_tokens_whose_mean_is_pooled()
    {
        using var scope = NewDisposeScope();
        var batch = new EegBatch(RandomBatch(2, samples: 200).Samples.repeat(1, 1, 2), Net(2));
        var output = Create(Small).call(batch);

        output
            .Origins.Should()
            .Equal(new TokenOrigin(0, 0), new TokenOrigin(0, 200), new TokenOrigin(1, 0), new TokenOrigin(1, 200));
        Difference(output.Tokens[0, 0], output.Tokens[0, 1]).Should().BeGreaterThan(0.1);
        Difference(output.Pooled, output.Tokens.mean([1])).Should().BeLessThan(1e-6);
        var byClassToken = Create(Small with { PoolClassToken = true }).call(batch);
        Difference(byClassToken.Pooled, byClassToken.Tokens.mean([1])).Should().BeGreaterThan(0.1);
    }

    [Fact]
    public void Attention_per_channel_sums_to_one_follows_its_channel_and_skips_masked_ones()
    {
        using var scope = NewDisposeScope();
        var encoder = Create(Small);
        var random = RandomBatch(3, batch: 1);
        var batch = new EegBatch(random.Samples, random.Montage, tensor(new[] { true, false, true }).unsqueeze(0));

        float[] attention = encoder.AttentionPerChannel(batch).ToFloats();

        attention.Sum().Should().BeApproximately(1, 1e-5f);
        attention[1].Should().Be(0);
        attention[0].Should().NotBe(attention[2]);
        Samples
            .LargestDifference(encoder.AttentionPerChannel(batch.SelectChannels([2, 0])).ToFloats(), [attention[2], attention[0]])
            .Should()
            .BeLessThan(1e-6);
    }

    [Fact]
    public void The_end_of_a_window_that_fills_no_patch_still_counts()
    {
        using var scope = NewDisposeScope();
        var (encoder, batch) = (Create(Small), RandomBatch(2, samples: 260));
        var padded = new EegBatch(cat([batch.Samples, zeros(2, 2, 140)], dim: 2), batch.Montage);

        Difference(encoder.call(batch).Pooled, encoder.call(padded).Pooled).Should().Be(0);
    }

    [Fact]
    public void An_example_without_any_channel_stays_finite()
    {
        using var scope = NewDisposeScope();
        var batch = RandomBatch(2, batch: 1);

        Create(Small)
            .call(new(batch.Samples, batch.Montage, zeros([1, 2], ScalarType.Bool)))
            .Tokens.ToFloats()
            .Should()
            .OnlyContain(value => float.IsFinite(value));
    }

    [Fact]
    public void Misuse_is_named()
    {
        using var scope = NewDisposeScope();

        FluentActions
            .Invoking(() => Create(Small).call(RandomBatch(1, samples: 33 * 200)))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*MaxPatches of 32*33*");
        FluentActions
            .Invoking(() => Create(Small with { Heads = 5 }))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("Width must be*5 heads*32*");
        FluentActions
            .Invoking(() => new EegBatch(randn(2, 4, 200), Net(3)))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*[batch, 3, sample]*[2, 4, 200]*");
    }

    private static HearEncoder Create(HearOptions options)
    {
        var encoder = new HearEncoder(options);
        encoder.eval();
        return encoder;
    }
}
