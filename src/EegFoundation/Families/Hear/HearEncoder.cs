using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Hear;

/// <summary>
/// HEAR (arXiv 2510.12515): a transformer over one token for each channel and second, which knows electrodes only by
/// their coordinates and so takes any montage. Its attention grows with the square of channels × seconds.
/// No code or weights of the authors' were found; docs/hear.md lists what we chose where the paper is silent.
/// </summary>
public sealed class HearEncoder : EegEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly TemporalPatchEncoder _patchEncoder;

    [ComponentName(Name = "band_embed")]
    private readonly BandPowerEncoder? _bandEncoder;

    [ComponentName(Name = "transformer")]
    private readonly HearTransformer _transformer;
    private readonly HearOptions _options;

    /// <summary>Creates the encoder with weights drawn from libtorch's global generator.</summary>
    public HearEncoder(HearOptions options)
        : base(options)
    {
        options.Validate();
        (_options, _patchEncoder, _transformer) = (options, new(options.PatchSamples, options.Width), new(options));
        _bandEncoder = options.BandPower ? new(options.PatchSamples, options.Recipe.SamplingRateHz, options.Width) : null;
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override int Width => _options.Width;

    /// <summary>Encodes a batch. Tokens are ordered by channel, then by time.</summary>
    public override EncoderOutput forward(EegBatch input) => Encode(input, tokens => tokens);

    /// <summary>
    /// How much attention each channel receives in the temporal-slice channel attention (the paper's Figure 4), averaged over
    /// heads, slices and sound channels: [batch, channel] in float32, each row summing to 1.
    /// </summary>
    /// <exception cref="InvalidOperationException">The model has no channel attention.</exception>
    public Tensor AttentionPerChannel(EegBatch batch)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var weights = _transformer.ChannelWeights(PatchTokens(batch), batch).to_type(ScalarType.Float32).mean([1, 2]);
        return weights.MeanWhere(batch.Mask?.unsqueeze(-1), [1]).MoveToOuterDisposeScope();
    }

    /// <inheritdoc/>
    public override int CountTokens(int channels, int samples) => channels * ((samples - 1) / _options.PatchSamples + 1);

    /// <inheritdoc/>
    public override int LayersAbove(string parameterName) =>
        TransformerStack.LayersAbove(parameterName, _options.Layers);

    /// <summary>Encodes with the patch tokens, [batch, channel, patch, width], changed on the way; pretraining hides some.</summary>
    internal EncoderOutput Encode(EegBatch batch, Func<Tensor, Tensor> changePatchTokens)
    {
        using var scope = NewDisposeScope();
        var patchTokens = changePatchTokens(PatchTokens(batch));
        var sequence = _transformer.call(patchTokens, batch);

        var tokens = sequence.narrow(1, 1, sequence.shape[1] - 1);
        var output = EncoderOutput.PerChannel(tokens, batch, _options.PatchSamples);
        if (_options.PoolClassToken)
            output = output with { Pooled = sequence.select(1, 0).to(ScalarType.Float32, copy: true) };
        return output.MoveToOuterDisposeScope();
    }

    private Tensor PatchTokens(EegBatch batch) =>
        _bandEncoder is null ? _patchEncoder.call(batch) : _patchEncoder.call(batch).Plus(_bandEncoder.call(batch));
}
