using EegFoundation.Checkpoints;
using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Runtime;

public class KernelTests : TorchTest
{
    [Theory]
    [InlineData(new long[] { 3, 4 }, new long[] { 4, 5 })]
    [InlineData(new long[] { 2, 6, 3, 4 }, new long[] { 4, 5 })]
    [InlineData(new long[] { 3, 4 }, new long[] { 2, 4, 5 })]
    [InlineData(new long[] { 2, 1, 3, 4 }, new long[] { 6, 4, 5 })]
    [InlineData(new long[] { 6, 3, 4 }, new long[] { 2, 1, 4, 1 })]
    public void Our_matrix_product_broadcasts_and_differentiates_as_matmul_does(long[] leftShape, long[] rightShape)
    {
        using var scope = NewDisposeScope();
        var (left, right) = (randn(leftShape).requires_grad_(), randn(rightShape).requires_grad_());
        Tensor[] Results(Tensor product) => [product, .. autograd.grad([product.Squared().sum()], [left, right])];

        Results(left.MatrixTimes(right)).Zip(Results(left.matmul(right)), Difference).Should().OnlyContain(error => error < 1e-4);
    }

    [Fact]
    public void A_product_too_large_for_the_memory_is_an_exception()
    {
        using var scope = NewDisposeScope();
        var column = ones(1).expand(1, 1L << 29, 1);

        var error = FluentActions.Invoking(() => column.MatrixTimes(column.transpose(1, 2))).Should().Throw<Exception>().Which;

        DeviceFailure.Explain(error).Should().StartWith("The machine ran out of memory");
    }

    [Theory]
    [InlineData(200, 600)]
    [InlineData(12, 200)]
    [InlineData(101, 1)]
    public void A_pointwise_convolution_is_a_linear_layer_though_freed_memory_holds_NaN(int inputs, int outputs)
    {
        using var scope = NewDisposeScope();
        Tensor[] parts = [randn(7, 3, 101, inputs).transpose(0, 1), randn(outputs, inputs).Times(0.1), randn(outputs)];
        var random = new Random(0);
        using (NewDisposeScope())
        {
            for (int i = 0; i < 100; i++)
                ones(random.Next(1, 1 << random.Next(2, 20))).Times(double.NaN);
        }

        ShouldAgree(
            parts,
            x => Convolutions.Pointwise(x[0], x[1], x[2]),
            x => nn.functional.linear(x[0], x[1], x[2]),
            ScalarType.Float32,
            1e-5
        );
    }

    [Theory]
    [InlineData("fused", ScalarType.Float32, 1e-5)]
    [InlineData("written-out", ScalarType.Float32, 1e-5)]
    [InlineData("fused", ScalarType.BFloat16, 2e-2)]
    [InlineData("written-out", ScalarType.BFloat16, 2e-2)]
    [InlineData("fused-float32", ScalarType.BFloat16, 2e-2)]
    [InlineData("written-out-float32", ScalarType.BFloat16, 2e-2)]
    public void Every_way_of_attention_follows_the_formula(string way, ScalarType type, double tolerance)
    {
        using var scope = NewDisposeScope();
        string key = $"attention-{type}-16-128-128-8-biased-learning";
        KernelTuner.Adopt(new Dictionary<string, string> { [key] = way });
        int known = KernelTuner.Choices.Count;
        Tensor[] parts = [randn(8, 2, 100, 8), randn(8, 2, 100, 8), randn(8, 2, 100, 8), randn(1, 2, 100, 100)];

        ShouldAgree(
            parts,
            x => Kernels.Attention(x[0], x[1], x[2], x[3], padding: null),
            x => x[0].matmul(x[1].transpose(2, 3)).Times(1 / Math.Sqrt(8)).Plus(x[3]).softmax(-1).matmul(x[2]),
            type,
            tolerance
        );
        KernelTuner.Choices.Should().HaveCount(known, "the adopted choice must be the one that was used");
    }

    [SkippableFact]
    public void The_tuner_keeps_to_the_way_that_it_measured_as_fastest()
    {
        using var scope = NewDisposeScope();
        int slowCalls = 0;
        List<(string, Func<Tensor?[], Tensor>)> ways = [("slow", x =>
            {
                slowCalls++;
                Thread.SpinWait(500_000);
                return zeros(1);
            }), ("quick", x => ones(1))];
        Skip.If(Environment.GetEnvironmentVariable("EEGFM_KERNELS") == "off", "Tuning is off.");

        KernelTuner.Run("test", [ones(1)], ways).item<float>().Should().Be(1);
        slowCalls = 0;
        KernelTuner.Run("test", [ones(1)], ways).item<float>().Should().Be(1);

        slowCalls.Should().Be(0);
    }

    [Fact]
    public void What_is_cached_for_a_montage_follows_the_weights()
    {
        using var scope = NewDisposeScope();
        using EegModel model = EegModel.Create(Small),
            other = EegModel.Create(Small, seed: 1);
        var batch = RandomBatch(5);
        Tensor Cached()
        {
            using var noGradient = no_grad();
            model.Encoder.call(batch);
            return model.Encoder.call(batch).Pooled;
        }

        Difference(Cached(), model.Encoder.call(batch).Pooled).Should().BeLessThan(1e-6);
        Weights.CopyShared(other.Encoder, model.Encoder);

        Difference(Cached(), other.Encoder.call(batch).Pooled).Should().BeLessThan(1e-6);
    }

    [Fact]
    public void A_norm_over_masked_rows_equals_that_of_the_rows_alone()
    {
        using var scope = NewDisposeScope();
        using RunningNorm masked = new(3),
            plain = new(3);
        var rows = randn(9, 3).Times(4).Plus(2);
        var keep = arange(9).remainder(3).ne(0);

        var output = masked.OfRows(rows, keep.unsqueeze(1));

        Difference(output[keep], plain.call(rows[keep])).Should().BeLessThan(1e-5);
        output[keep.logical_not()].ToFloats().Should().OnlyContain(value => value == 0);
        Samples.LargestDifference(WeightsOf(masked), WeightsOf(plain)).Should().BeLessThan(1e-5);
    }

    [SkippableTheory]
    [InlineData(ScalarType.Float32, 1e-3)]
    [InlineData(ScalarType.BFloat16, 5e-2)]
    public void HEAR_in_PyTorch_gives_the_same_outputs_and_gradients(ScalarType type, double tolerance)
    {
        using var scope = NewDisposeScope();
        using var model = EegModel.Create(HearOptions.Tiny with { Rhythms = false });
        var batch = new EegBatch(randn(4, 19, 800).Times(0.2), Samples.Montage(Samples.Clinical), computeType: type);
        var tokens = model.Encoder.call(batch).Tokens.to_type(ScalarType.Float32);
        var direction = randn_like(tokens);
        (tokens * direction).sum().backward();
        var stored = Weights.Of(("weights", model.Encoder));
        foreach (var (name, parameter) in model.Encoder.named_parameters())
            stored[$"gradients.{name}"] = parameter.grad!;
        (stored["samples"], stored["tokens"], stored["direction"]) = (batch.Samples, tokens, direction);
        stored["positions"] = MontageTensors.Positions(batch.Montage, BipolarRule.FirstLead, CPU).First;
        AtomicFile.Write(Folder["case.safetensors"], stream => SafeTensors.Write(stream, stored));

        var errors = System.Text.Json.JsonElement.Parse(
            Outside.Python(
                Path.Combine(Outside.Repository, "tests/benchmarks/peers/second_opinion.py"),
                Folder["case.safetensors"]
            )
        );

        errors.As<double>("tokens").Should().BeLessThan(tolerance / 2);
        errors
            .As<Dictionary<string, double>>("gradients")
            .Should()
            .HaveCount(model.Encoder.parameters().Count())
            .And.OnlyContain(error => error.Value < 2 * tolerance);
    }

    /// <summary>Compares the output and all gradients with the formula's in float64, relative to their size.</summary>
    private static void ShouldAgree(
        Tensor[] parts,
        Func<Tensor[], Tensor> ours,
        Func<Tensor[], Tensor> formula,
        ScalarType type,
        double tolerance
    )
    {
        Tensor[] Results(ScalarType computed, Func<Tensor[], Tensor> compute)
        {
            Tensor[] copies = [.. parts.Select(part => part.to(computed, copy: true).requires_grad_())];
            var output = compute(copies);
            output.Squared().sum().backward();
            return [output, .. copies.Select(copy => copy.grad!)];
        }

        foreach (var (got, expected) in Results(type, ours).Zip(Results(ScalarType.Float64, formula)))
        {
            Samples
                .Rms(got.ToFloats().Minus(expected.ToFloats()))
                .Should()
                .BeLessThan(tolerance * Samples.Rms(expected.ToFloats()));
        }
    }
}
