using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Tests.Layers;

public class LayerTests : TorchTest
{
    [Fact]
    public void Attending_to_a_context_equals_self_attention_with_only_the_contexts_keys()
    {
        using var scope = NewDisposeScope();
        using var attention = new Attention(width: 8, heads: 2);
        var tokens = randn(1, 5, 8).Times(30);
        var keys = ScoreOffsets.PaddingFor(tensor(new[,] { { false, false, true, true, true } }), ScalarType.Float32);

        Difference(
                attention.Attend(tokens.narrow(1, 0, 2), tokens.narrow(1, 2, 3), default),
                attention.call(tokens, new(Bias: null, keys)).narrow(1, 0, 2)
            )
            .Should()
            .BeLessThan(1e-6);
    }

    [Fact]
    public void With_rotary_positions_attention_depends_on_differences_of_time_alone()
    {
        using var scope = NewDisposeScope();
        using var attention = new Attention(width: 16, heads: 2);
        var tokens = randn(1, 3, 16).Times(30);
        Tensor At(params float[] times) =>
            attention.call(tokens, new() { Rotation = Sinusoids.Of(tensor(times), pairs: 2).view(1, 1, 3, 2, 2) });

        Difference(At(0, 1, 5), At(7, 8, 12)).Should().BeLessThan(1e-5);
        Difference(At(0, 0, 0), attention.call(tokens, default)).Should().BeLessThan(1e-6);
        Difference(At(0, 1, 5), At(0, 2, 3)).Should().BeGreaterThan(1e-3);
    }

    [Fact]
    public void Attention_with_a_bias_and_padding_agrees_with_libtorchs_fused_kernel()
    {
        using var scope = NewDisposeScope();
        var attention = new Attention(width: 12, heads: 3);
        var weights = attention.state_dict();
        using (no_grad())
        {
            foreach (var weight in weights.Values)
                weight.normal_(0, 0.3);
        }

        var (tokens, bias) = (randn(2, 5, 12), randn(1, 3, 5, 5));
        var keep = tensor(new[] { true, true, false, true, false, true, true, true, true, true }, [2, 5]);

        var parts = nn
            .functional.linear(tokens, weights["qkv.weight"], weights["qkv.bias"])
            .chunk(3, dim: -1)
            .Select(part => part.reshape(2, 5, 3, 4).transpose(1, 2))
            .ToArray();
        var mixed = nn.functional.scaled_dot_product_attention(
            parts[0],
            parts[1],
            parts[2],
            where(keep.view(2, 1, 1, 5), bias, tensor(float.NegativeInfinity))
        );
        var expected = nn.functional.linear(
            mixed.transpose(1, 2).reshape(2, 5, 12),
            weights["proj.weight"],
            weights["proj.bias"]
        );

        Difference(attention.call(tokens, new(bias, ScoreOffsets.PaddingFor(keep, ScalarType.Float32))), expected)
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public void Stochastic_depth_skips_whole_examples_and_only_in_training()
    {
        using var scope = NewDisposeScope();
        var block = new TransformerBlock(new(Width: 8, Heads: 2, HiddenWidth: 8) { DropPath = 0.5 }, depth: 1);
        var tokens = randn(400, 3, 8);
        int Untouched() =>
            block.call(tokens, default).Minus(tokens).flatten(1).ToRows().Count(row => row.All(value => value == 0));

        Untouched().Should().BeInRange(70, 130, "both branches are skipped for a quarter");
        block.eval();
        Untouched().Should().Be(0);
    }

    [Fact]
    public void The_spatial_bias_depends_on_offsets_alone()
    {
        using var scope = NewDisposeScope();
        var (bias, montage) = (new SpatialBias(heads: 2), Net(4));
        var shifted = new Montage(
            montage.Select(c => new MontageChannel(
                new(c.Electrode.Name, c.Electrode.Position with { X = c.Electrode.Position.X + 0.03 })
            ))
        );

        Difference(bias.call(shifted), bias.call(montage)).Should().BeLessThan(1e-5);
        Difference(bias.call(montage), bias.call(montage).transpose(1, 2)).Should().BeGreaterThan(0.01, "direction matters");
    }

    [Fact]
    public void Reversing_a_bipolar_channel_reverses_the_difference_of_its_electrodes_embeddings()
    {
        using var scope = NewDisposeScope();
        var rows = new CoordinateEmbedding(16).call(Samples.Montage("C3 P3 C3-P3 P3-C3"));

        Difference(rows[2].Minus(rows[3]), rows[0].Minus(rows[1]).Times(2)).Should().BeLessThan(1e-5);
    }
}
