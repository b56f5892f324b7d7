using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.EegX;

/// <summary>
/// EEG-X's tokenizer and student: a transformer over the spectra of overlapping patches, which knows a channel only by its place on
/// the scalp. It sees no phase, so it suits rhythms better than evoked responses. docs/eeg-x.md lists what we chose.
/// </summary>
public sealed class EegXEncoder : EegEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly SpectrogramTokenizer _tokenizer;

    [ComponentName(Name = "channel_embed")]
    private readonly LocationEmbedding? _channelEmbedding;

    [ComponentName(Name = "rhythm_embed")]
    private readonly RhythmEmbedding? _rhythms;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;
    private readonly EegXOptions _options;

    /// <summary>Creates the encoder with weights drawn from libtorch's global generator.</summary>
    public EegXEncoder(EegXOptions options)
        : base(options)
    {
        options.Validate();
        (_options, _tokenizer) = (
            options,
            new(options.PatchSamples, options.OverlapSamples, options.Width, options.LogMagnitude)
        );
        _transformer = new(options.Blocks, options.Layers);
        _channelEmbedding =
            options.ChannelEmbedding == ChannelEmbedding.None
                ? null
                : new(options.Width, learned: options.ChannelEmbedding == ChannelEmbedding.Learned);
        _rhythms = options.Rhythms ? new(options.Recipe, options.Width) : null;
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override int Width => _options.Width;

    /// <summary>Encodes a batch. Tokens are ordered by channel, then by time.</summary>
    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        TokenOrigin[] patches = [.. PatchStarts(input).Select(start => new TokenOrigin(null, start))];
        var tokens = Encode(Embed(input).Tokens, input.Mask?.repeat_interleave(patches.Length, dim: 1));
        return EncoderOutput.PerChannel(tokens, input, patches).MoveToOuterDisposeScope();
    }

    /// <inheritdoc/>
    public override int CountTokens(int channels, int samples) => channels * _tokenizer.PatchStarts(samples).Count;

    /// <inheritdoc/>
    public override int LayersAbove(string parameterName) => TransformerStack.LayersAbove(parameterName, _options.Layers);

    internal IReadOnlyList<int> PatchStarts(EegBatch batch) => _tokenizer.PatchStarts((int)batch.Samples.shape[2]);

    /// <summary>The tokens before the transformer, and the codes of place and time within them. Both are [batch, token, width].</summary>
    internal (Tensor Tokens, Tensor Positions) Embed(EegBatch batch)
    {
        using var scope = NewDisposeScope();

        // [batch, channel, patch, width]
        var signal = _tokenizer.call(batch);
        int[] middles = [.. PatchStarts(batch).Select(start => start + _options.PatchSamples / 2)];
        if (_rhythms is not null)
            signal = signal.Plus(_rhythms.call(batch, middles));
        var positions = Sinusoids.Of(Steps(signal.shape[2], signal.device), Width / 2).flatten(1);
        if (_channelEmbedding is not null)
            positions = positions.Plus(_channelEmbedding.call(batch.Montage).unsqueeze(1));
        positions = positions.Like(signal).expand_as(signal);
        return scope.MoveToOuter(signal.Plus(positions).flatten(1, 2), positions.flatten(1, 2));
    }

    internal Tensor Encode(Tensor tokens, Tensor? mask) => _transformer.call(tokens, mask);
}
