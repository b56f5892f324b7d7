using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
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

    [ComponentName(Name = "rhythm_embed")]
    private readonly RhythmEmbedding? _rhythms;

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
        _rhythms = options.Rhythms ? new(options.Recipe, options.Width) : null;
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

    /// <summary>The mean of <see cref="AttentionPerChannel"/> over windows of one montage.</summary>
    internal double[] MeanAttention(IReadOnlyList<Window> windows, Backend backend)
    {
        float[][] rows =
        [
            .. new BatchLoader(windows, new() { Shuffle = false, BatchSize = 8 })
                .Read()
                .SelectMany(batch =>
                {
                    using var scope = NewDisposeScope();
                    return AttentionPerChannel(EegBatch.From(batch, backend)).ToRows();
                }),
        ];
        return [.. rows[0].Select((_, channel) => (double)rows.Average(row => row[channel]))];
    }

    private Tensor PatchTokens(EegBatch batch)
    {
        var tokens = _patchEncoder.call(batch);
        if (_bandEncoder is not null)
            tokens = tokens.Plus(_bandEncoder.call(batch));
        int[] middles =
        [
            .. Enumerable.Range(0, (int)tokens.shape[2]).Select(patch => (2 * patch + 1) * _options.PatchSamples / 2),
        ];
        return _rhythms is null ? tokens : tokens.Plus(_rhythms.call(batch, middles));
    }
}
