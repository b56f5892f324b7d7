using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// A convolution along each patch, then group normalisation and GELU, on [batch, patch, step × filter]. The statistics span all
/// sound patches of an example: amplitude differences between patches stay, and masked ones do not count.
/// </summary>
internal sealed partial class PatchConvolution : nn.Module<Tensor, Tensor?, Tensor>
{
    public const int Filters = 8;
    public const int Groups = 4;
    private const double Epsilon = 1e-5;

    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter _bias;

    [ComponentName(Name = "norm_weight")]
    private readonly Parameter _normWeight;

    [ComponentName(Name = "norm_bias")]
    private readonly Parameter _normBias;
    private readonly int _stride;
    private readonly int _groups;
    private readonly InferenceCache<long> _matrices = new();

    public PatchConvolution(int inputFilters, int kernel, int stride, int filters = Filters, int groups = Groups)
        : base(nameof(PatchConvolution))
    {
        _weight = Initial.Normal(1 / Math.Sqrt(3 * inputFilters * kernel), filters, inputFilters, kernel);
        (_bias, _normWeight, _normBias, _stride) = (
            Initial.Zeros(filters),
            Initial.Ones(filters),
            Initial.Zeros(filters),
            stride
        );
        _groups = groups;
        RegisterComponents();
    }

    /// <param name="input">[batch, patch, step × filter].</param>
    /// <param name="mask">[batch, patch], or null.</param>
    public override Tensor forward(Tensor input, Tensor? mask)
    {
        using var scope = NewDisposeScope();
        long inputSteps = input.shape[2] / _weight.shape[1],
            steps = inputSteps / _stride;
        var matrix = _matrices.Get(inputSteps, [_weight], () => BandedMatrix(inputSteps, steps));
        var convolved = Kernels.Linear(input, matrix.Like(input), _bias.repeat(steps).Like(input));
        return nn
            .functional.gelu(Normalise(convolved.to_type(ScalarType.Float32), mask, steps).Like(input))
            .MoveToOuterDisposeScope();
    }

    /// <summary>
    /// The zero-padded convolution as a matrix, [step × filter, input step × input filter]. With so few filters it is quicker
    /// than libtorch's convolution.
    /// </summary>
    private Tensor BandedMatrix(long inputSteps, long steps)
    {
        long kernel = _weight.shape[2];
        float[] selector = new float[kernel * steps * inputSteps];
        for (long tap = 0; tap < kernel; tap++)
        {
            for (long step = 0; step < steps; step++)
            {
                long source = step * _stride + tap - kernel / 2;
                if (source >= 0 && source < inputSteps)
                    selector[(tap * steps + step) * inputSteps + source] = 1;
            }
        }

        return einsum("fik,kts->tfsi", _weight, tensor(selector, [kernel, steps, inputSteps]).SendTo(_weight.device))
            .reshape(steps * _weight.shape[0], -1);
    }

    private Tensor Normalise(Tensor features, Tensor? mask, long steps)
    {
        long batch = features.shape[0];
        Tensor GroupMean(Tensor values) =>
            values
                .MeanWhere(mask?.unsqueeze(-1), [1])
                .view(batch, steps, _groups, -1)
                .mean([1, 3], keepdim: true)
                .expand(batch, steps, _groups, _weight.shape[0] / _groups)
                .reshape(batch, 1, -1);

        var centred = features.Plus(GroupMean(features).neg());
        var scale = GroupMean(centred.Squared()).Plus(Epsilon).rsqrt() * _normWeight.repeat(steps);
        return _normBias.repeat(steps).addcmul(centred, scale, Held(1));
    }
}
