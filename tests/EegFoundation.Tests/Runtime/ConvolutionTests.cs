using EegFoundation.Runtime;

namespace EegFoundation.Tests.Runtime;

public class ConvolutionTests : TorchTest
{
    [Theory]
    [InlineData(20, 64, 1, 1)]
    [InlineData(5, 7, 1, 3)]
    [InlineData(32, 16, 1, 1)]
    [InlineData(64, 64, 16, 1)]
    [InlineData(64, 32, 2, 2)]
    [InlineData(8, 16, 8, 3)]
    public void Outputs_and_gradients_are_right_though_freed_memory_holds_NaN(int inputs, int outputs, int groups, int rows)
    {
        var random = new Random(0);
        for (int round = 0; round < 4; round++)
        {
            using var scope = NewDisposeScope();
            Tensor[] parts = [randn(5, inputs, rows, 400), randn(outputs, inputs / groups, rows, 3), randn(outputs)];
            Tensor[] Results(ScalarType type, Func<Tensor[], Tensor> convolve)
            {
                using (NewDisposeScope())
                {
                    for (int i = 0; i < 100; i++)
                        ones(random.Next(1, 1 << random.Next(2, 19))).Times(double.NaN);
                }

                Tensor[] copies = [.. parts.Select(part => part.to(type, copy: true).requires_grad_())];
                var output = convolve(copies);
                output.Squared().mean().backward();
                return [output, .. copies.Select(copy => copy.grad!)];
            }

            // libtorch convolves float64 another way, which has no such fault.
            var expected = Results(ScalarType.Float64, x =>
                nn.functional.conv2d(x[0], x[1], x[2], [1, 2], [rows / 2, 1], groups: groups)
            );
            foreach (
                var (ours, theirs) in Results(ScalarType.Float32, x => x[0].Convolve(x[1], x[2], (1, 2), (rows / 2, 1)))
                    .Zip(expected)
            )
            {
                Difference(ours, theirs).Should().BeLessThan(1e-4);
            }
        }
    }
}
