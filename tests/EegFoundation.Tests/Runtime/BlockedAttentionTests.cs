using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Runtime;

public class BlockedAttentionTests : TorchTest
{
    [Theory]
    [InlineData(3, 4, 77, 77, 50, 1)]
    [InlineData(2, 1, 131, 16, 16, 3)]
    [InlineData(2, 2, 5, 203, 33, 2)]
    [InlineData(3, 3, 61, 7, 17, 4)]
    public void It_gives_libtorchs_values_and_gradients(int batch, int heads, int queries, int keys, int width, int threads)
    {
        using var scope = NewDisposeScope();
        Tensor[] x = Inputs(batch, heads, queries, keys, width);

        // The first example has no key at all.
        var keep = rand(batch, keys).gt(0.3);
        keep[0] = tensor(false);
        var padding = ScoreOffsets.PaddingFor(keep, ScalarType.Float32)!;
        var weights = randn(x[0].shape);
        Tensor[] Results(Tensor output) => [output, .. autograd.grad([(output * weights).sum()], x)];
        Tensor[] expected = Results(Formula(x, padding));

        int usual = get_num_threads();
        set_num_threads(threads);
        try
        {
            Results(BlockedAttention.Of(x[0], x[1], x[2], x[3], padding))
                .Zip(expected, Difference)
                .Should()
                .OnlyContain(error => error < 3e-5);
        }
        finally
        {
            set_num_threads(usual);
        }
    }

    [Fact]
    public void Layers_that_share_a_bias_add_to_its_gradient_which_can_be_differentiated_again()
    {
        using var scope = NewDisposeScope();
        Tensor[] x = Inputs(2, 2, 20, 20, 16);
        Tensor[] Results(Func<Tensor[], Tensor> attend, bool again)
        {
            var loss = attend([attend([attend(x), .. x[1..]]), .. x[1..]]).Squared().mean();
            var first = autograd.grad([loss], x, retain_graph: again, create_graph: again);
            return again ? [.. autograd.grad([first[0].Squared().sum().Times(1e3)], x)] : [.. first];
        }

        foreach (bool again in new[] { false, true })
        {
            Results(y => BlockedAttention.Of(y[0], y[1], y[2], y[3], padding: null), again)
                .Zip(Results(y => Formula(y, zeros(1)), again), (ours, theirs) =>
                    Difference(ours, theirs) / theirs.abs().max().item<float>()
                )
                .Should()
                .OnlyContain(error => error < 1e-4);
        }
    }

    [Fact]
    public void A_score_that_is_not_a_number_is_not_hidden()
    {
        using var scope = NewDisposeScope();
        Tensor[] x = [.. Inputs(1, 1, 20, 20, 16).Select(each => each.detach())];
        x[3][0, 0, 4, 7] = tensor(float.NaN);

        var output = BlockedAttention.Of(x[0], x[1], x[2], x[3], padding: null);

        output[0, 0].isnan().any(1).nonzero().item<long>().Should().Be(4);
    }

    [Fact]
    public void A_failure_in_the_backward_pass_is_an_exception_and_not_the_end_of_the_process()
    {
        using var scope = NewDisposeScope();
        Tensor[] x = Inputs(1, 1, 20, 20, 16);
        var loss = BlockedAttention.Of(x[0], x[1], x[2], x[3], padding: null).sum();
        using (no_grad())
            x[1].zero_();

        FluentActions.Invoking(() => loss.backward()).Should().Throw<Exception>();

        FluentActions.Invoking(BlockedAttention.ThrowIfFailed).Should().Throw<Exception>().WithMessage("*inplace*");
        BlockedAttention.ThrowIfFailed();
    }

    private static Tensor[] Inputs(int batch, int heads, int queries, int keys, int width) =>
        [
            .. new[]
            {
                randn(batch, heads, queries, width),
                randn(batch, heads, keys, width),
                randn(batch, heads, keys, width),
                randn(1, heads, queries, keys).Times(3),
            }.Select(each => each.requires_grad_()),
        ];

    private static Tensor Formula(Tensor[] x, Tensor padding) =>
        x[0].matmul(x[1].transpose(2, 3)).Times(1 / Math.Sqrt(x[0].shape[3])).Plus(x[3]).Plus(padding).softmax(-1).matmul(x[2]);
}
