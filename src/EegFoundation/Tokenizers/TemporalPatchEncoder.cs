using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// The temporal encoder that HEAR takes from LaBraM: three small convolutions along each patch of each channel,
/// giving [batch, channel, patch, width]. Its normalisation spans the sound channels of an example, so loud
/// patches stay louder than quiet ones and masked channels change nothing.
/// </summary>
public sealed class TemporalPatchEncoder : nn.Module<EegBatch, Tensor>
{
    private const int Filters = 8;
    private const int Stride = 8;

    [ComponentName(Name = "stages")] private readonly ModuleList<Stage> _stages;
    [ComponentName(Name = "proj")] private readonly Dense? _projection;
    private readonly int _patchSamples;

    /// <summary>Creates the encoder with random weights.</summary>
    /// <param name="patchSamples">The length of a patch, a multiple of 8. The convolutions give as many features.</param>
    /// <param name="width">The width of a token. A linear layer follows where it is not the patch length.</param>
    public TemporalPatchEncoder(int patchSamples, int width) : base(nameof(TemporalPatchEncoder))
    {
        Check.That(patchSamples > 0 && patchSamples % Stride == 0, $"a positive multiple of {Stride}", patchSamples);
        _patchSamples = patchSamples;
        _stages = new(new Stage(1, kernel: 15, Stride), new Stage(Filters, kernel: 3, stride: 1), new Stage(Filters, kernel: 3, stride: 1));
        _projection = width == patchSamples ? null : new(patchSamples, width, deviation: 1 / Math.Sqrt(patchSamples));
        RegisterComponents();
    }

    /// <summary>Encodes every patch.</summary>
    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var patches = input.Patches(_patchSamples).to_type(input.ComputeType);
        var (batch, channels, patchCount) = (patches.shape[0], patches.shape[1], patches.shape[2]);
        var rowMask = input.Mask?.repeat_interleave(patchCount, dim: 1);

        // One image for each example: [batch, filter, channel × patch, step]
        var image = _stages.Aggregate(patches.reshape(batch, 1, -1, _patchSamples), (features, stage) => stage.call(features, rowMask));
        var tokens = image.permute(0, 2, 3, 1).reshape(batch, channels, patchCount, _patchSamples);
        return (_projection?.call(tokens) ?? tokens).MoveToOuterDisposeScope();
    }

    private sealed class Stage : nn.Module<Tensor, Tensor?, Tensor>
    {
        [ComponentName(Name = "weight")] private readonly Parameter _weight;
        [ComponentName(Name = "bias")] private readonly Parameter _bias;
        [ComponentName(Name = "norm")] private readonly MaskedGroupNorm _norm;
        private readonly int _stride;

        public Stage(int inputs, int kernel, int stride) : base(nameof(Stage))
        {
            _weight = Initial.Normal(1 / Math.Sqrt(3 * inputs * kernel), Filters, inputs, 1, kernel);
            (_bias, _norm, _stride) = (Initial.Zeros(Filters), new(groups: 4, Filters), stride);
            RegisterComponents();
        }

        public override Tensor forward(Tensor input, Tensor? rowMask)
        {
            var convolved = nn.functional.conv2d(input, _weight.Like(input), _bias.Like(input), [1, _stride], [0, _weight.shape[^1] / 2]);
            return nn.functional.gelu(_norm.call(convolved, rowMask));
        }
    }
}
