using EegFoundation.Layers;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Layers;

public class GraphTests : TorchTest
{
    /// <summary>The path 0 – 1 – 2 with loops, whose degrees are 2, 3 and 2. In the second graph of the batch, node 2 is absent.</summary>
    private static ElectrodeGraph Path =>
        new(
            tensor(
                new float[,]
                {
                    { 1, 1, 0 },
                    { 1, 1, 1 },
                    { 0, 1, 1 },
                }
            ),
            tensor(
                new[,]
                {
                    { true, true, true },
                    { true, true, false },
                }
            )
        );

    private static Tensor Nodes => tensor(new float[] { 1, 2, 4 }).view(1, 3, 1).expand(2, 3, 1);

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void Graph_convolution_equals_a_case_worked_by_hand(float root)
    {
        using var scope = NewDisposeScope();
        using var convolution = new GraphConvolution(1, 1, rootWeight: root != 0);
        Set(convolution, "neighbours.weight", 2);
        Set(convolution, "neighbours.bias", 1);
        if (root != 0)
            Set(convolution, "root.weight", root);
        float link = 1 / MathF.Sqrt(6);
        float[] mixed = [0.5f + 2 * link, link + 2f / 3 + 4 * link, 2 * link + 2, 1.5f, 1.5f];

        float[] expected = [.. mixed.Zip([1f, 2, 4, 1, 2], (mean, own) => 2 * mean + 1 + root * own), 0];

        Samples.LargestDifference(convolution.call(Nodes, Path).ToFloats(), expected).Should().BeLessThan(1e-5);
    }

    [Fact]
    public void SagPool_keeps_the_best_half_of_each_graph_times_the_tanh_of_their_scores()
    {
        using var scope = NewDisposeScope();
        using var pool = new SagPool(1, ratio: 0.5, rootWeight: true);
        Set(pool, "scorer.neighbours.weight", 0.1f);
        Set(pool, "scorer.root.weight", -0.3f);
        float link = 1 / MathF.Sqrt(6);

        var (nodes, graph) = pool.call(Nodes, Path);

        graph.Present.ToFloats().Should().Equal(1, 1, 0, 1, 0, 0);
        float[] expected =
        [
            MathF.Tanh(0.1f * (0.5f + 2 * link) - 0.3f),
            2 * MathF.Tanh(0.1f * (5 * link + 2f / 3) - 0.6f),
            0,
            MathF.Tanh(0.15f - 0.3f),
            0,
            0,
        ];
        Samples.LargestDifference(nodes.ToFloats(), expected).Should().BeLessThan(1e-6);
    }

    [Fact]
    public void Electrodes_are_linked_with_their_nearest_present_ones()
    {
        using var scope = NewDisposeScope();
        var montage = Samples.Montage("Fpz AFz Cz Oz");

        var graph = ElectrodeGraph.Of(
            montage,
            tensor(
                new[,]
                {
                    { true, true, true, true },
                    { true, false, true, true },
                }
            ),
            neighbours: 2
        );

        graph.Adjacency[0].ToRows().Select(row => string.Concat(row)).Should().Equal("1100", "1110", "0111", "0011");
        graph.Adjacency[1].ToRows().Select(row => string.Concat(row)).Should().Equal("1010", "0000", "1011", "0011");
    }

    [Fact]
    public void Batch_norm_equals_TorchSharps_and_outlives_a_batch_that_is_not_finite()
    {
        using var scope = NewDisposeScope();
        using var ours = new RunningNorm(3);
        using var theirs = nn.BatchNorm1d(3);
        var input = randn(5, 3, 4).Times(2).Plus(1);

        Difference(ours.call(input), theirs.call(input)).Should().BeLessThan(1e-6);
        ours.call(input.Times(double.NaN));

        ours.eval();
        theirs.eval();
        Difference(ours.call(input), theirs.call(input)).Should().BeLessThan(1e-6);
    }
}
