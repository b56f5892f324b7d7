using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Eegpt;

/// <summary>EEGPT's encoder: summary tokens attend to all channels of one patch. Patches never see each other, so any length works.</summary>
internal sealed class EegptEncoder : ChannelTableEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly Dense _patchEmbedding;

    [ComponentName(Name = "summary_token")]
    private readonly Parameter _summaryTokens;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "rhythms")]
    private readonly RhythmsBeside? _rhythms;
    private readonly EegptOptions _options;

    public EegptEncoder(EegptOptions options)
        : base(options, options.CreateTable(options.Width, deviation: 1))
    {
        (_options, _patchEmbedding) = (options, Dense.Scaled(options.PatchSamples, options.Width));
        (_summaryTokens, _transformer) = (
            Initial.Normal(0.1, 1, options.SummaryTokens, options.Width),
            new(options.Blocks, options.Layers)
        );
        _rhythms = options.Rhythms ? new(options.Recipe, options.PatchSamples) : null;
        RegisterComponents();
    }

    public override int Width => _options.Width + (_options.Rhythms ? RhythmsBeside.Width : 0);

    public override int CountTokens(int channels, int samples) => CountPatches(samples) * _options.SummaryTokens;

    public override int LayersAbove(string parameterName) => TransformerStack.LayersAbove(parameterName, _options.Layers);

    /// <summary>float32 [batch, patch, channel, sample].</summary>
    public Tensor Patches(EegBatch batch) =>
        nn
            .functional.pad(batch.SoundSamples(), (0, Math.Max(0, _options.PatchSamples - batch.Samples.shape[2])))
            .unfold(2, _options.PatchSamples, _options.PatchStride)
            .transpose(1, 2);

    /// <summary>[batch, patch, channel, width].</summary>
    public Tensor Embed(EegBatch batch)
    {
        var tokens = _patchEmbedding.call(Patches(batch).Times(_options.InputGain).to_type(batch.ComputeType));
        return tokens.Plus(Table.call(batch.Montage).Like(tokens));
    }

    /// <summary>[batch, patch, channel, width] and its [batch, patch, channel] mask to [batch, patch × summary, width].</summary>
    public Tensor Summarise(Tensor tokens, Tensor? mask)
    {
        long channels = tokens.shape[2],
            sequences = tokens.shape[0] * tokens.shape[1];
        var sequence = cat([tokens.flatten(0, 1), _summaryTokens.Like(tokens).expand(sequences, -1, -1)], dim: 1);
        var keys = mask is null
            ? null
            : cat([mask.flatten(0, 1), ones([sequences, _options.SummaryTokens], ScalarType.Bool, tokens.device)], dim: 1);
        return _transformer
            .Normalise(_transformer.Blocks(sequence, context: null, keys).narrow(1, channels, _options.SummaryTokens))
            .reshape(tokens.shape[0], -1, _options.Width);
    }

    internal override int CountWork(int channels, int samples) =>
        CountPatches(samples) * (CountChannels(channels) + _options.SummaryTokens);

    public override EncoderOutput Encode(EegBatch batch) => _rhythms?.call(Summaries(batch), batch) ?? Summaries(batch);

    /// <summary>The network's own part of the output.</summary>
    public EncoderOutput Summaries(EegBatch batch)
    {
        var tokens = Embed(batch);
        return EncoderOutput.PerStep(
            Summarise(tokens, batch.Mask?.unsqueeze(1).expand(tokens.shape[..3])),
            _options.PatchStride,
            _options.SummaryTokens
        );
    }

    private int CountPatches(int samples) => Math.Max(0, samples - _options.PatchSamples) / _options.PatchStride + 1;
}
