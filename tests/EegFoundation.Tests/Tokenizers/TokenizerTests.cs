using EegFoundation.Runtime;
using EegFoundation.Tokenizers;

namespace EegFoundation.Tests.Tokenizers;

public class TokenizerTests : TorchTest
{
    [Fact]
    public void The_temporal_encoder_equals_libtorchs_convolutions_and_group_norms()
    {
        using var scope = NewDisposeScope();
        var encoder = new TemporalPatchEncoder(patchSamples: 200, width: 200);
        var weights = encoder.state_dict();
        using (no_grad())
        {
            foreach (var weight in weights.Values)
                weight.normal_(0, 0.5);
        }

        var batch = RandomBatch(3);

        var image = batch.Samples.reshape(2, 1, 6, 200);
        foreach (var (stage, stride, padding) in new[] { (0, 8, 7), (1, 1, 1), (2, 1, 1) })
        {
            Tensor Weight(string name) => weights[$"stages.{stage}.{name}"];
            image = nn.functional.conv2d(image, Weight("weight").unsqueeze(2), Weight("bias"), [1, stride], [0, padding]);
            image = nn.functional.gelu(nn.functional.group_norm(image, 4, Weight("norm_weight"), Weight("norm_bias")));
        }

        Difference(encoder.call(batch), image.permute(0, 2, 3, 1).reshape(2, 3, 2, 200)).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void A_louder_patch_gives_a_larger_token()
    {
        using var scope = NewDisposeScope();
        var patch = randn(1, 1, 200);

        var tokens = new TemporalPatchEncoder(200, 200).call(new(cat([patch, patch.Times(5)], dim: 2), Net(1)));

        tokens[0, 0, 1].norm().item<float>().Should().BeGreaterThan(2 * tokens[0, 0, 0].norm().item<float>());
    }

    [Fact]
    public void Band_power_is_that_of_a_sine_in_its_band_and_relative_to_the_other_channel()
    {
        using var scope = NewDisposeScope();
        var encoder = new BandPowerEncoder(patchSamples: 200, samplingRateHz: 200, width: 12);
        using (no_grad())
            encoder.state_dict()["proj.weight"].copy_(eye(12));
        float[] sines = [.. Samples.Sine(10, 200, 1, amplitude: 0.3), .. Samples.Sine(10, 200, 1, amplitude: 0.1)];

        float[] features = encoder.call(new(tensor(sines, [1, 2, 200]), Net(2))).ToFloats();

        // A Hann window leaves a quarter of the power in each neighbouring bin; 8 to 13 Hz has five bins and the tilt 1.05^1.5.
        features[2].Should().BeApproximately((float)(0.7 * (Math.Log(0.09 * 1.5 / 5 * Math.Pow(1.05, 1.5)) + 7.5)), 1e-3f);
        features[4].Should().BeApproximately((float)(0.7 * (Math.Log(1e-6) + 7.5)), 1e-3f);
        features[6 + 2].Should().BeApproximately((float)(4 * Math.Log(9) / 2), 1e-2f);
    }

    [Fact]
    public void The_quantizer_takes_the_nearest_direction_and_passes_the_gradient_through()
    {
        using var scope = NewDisposeScope();
        var quantizer = new VectorQuantizer(codes: 2, width: 2);
        quantizer.state_dict()["codebook"].copy_(eye(2));
        var input = tensor(new float[] { 3, 4, 50, -1 }, [2, 2], requires_grad: true);

        var quantized = quantizer.call(input);
        quantized.Vectors[0, 0].backward();

        quantized.Codes.ToFloats().Should().Equal(1, 0);
        Samples.LargestDifference(quantized.Vectors.ToFloats(), [0, 1, 1, 0]).Should().BeLessThan(1e-6);

        // The gradient of x / |v| at (3, 4) is (y², −xy) / |v|³.
        Samples.LargestDifference(input.grad!.ToFloats(), [16 / 125f, -12 / 125f, 0, 0]).Should().BeLessThan(1e-6);
    }

    [Fact]
    public void Used_codes_move_to_their_vectors_and_idle_ones_are_replaced_in_time()
    {
        using var scope = NewDisposeScope();
        var quantizer = new VectorQuantizer(codes: 2, width: 2, decay: 0.75);
        var codebook = quantizer.state_dict()["codebook"].copy_(eye(2));
        quantizer.state_dict()["idle"].zero_();
        var (vector, code) = (tensor(new[] { 0.8f, -0.6f }, [1, 2]), zeros([1], ScalarType.Int64));

        quantizer.Update(vector, code);

        // 0.75 (1, 0) + 0.25 (0.8, −0.6), at unit length.
        Samples.LargestDifference(codebook.ToFloats(), [0.98776f, -0.15596f, 0, 1]).Should().BeLessThan(1e-4);
        for (int i = 0; i < 40; i++)
            quantizer.Update(vector, code);
        codebook[1].ToFloats().Should().Equal(0.8f, -0.6f);
    }
}
