using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>
/// UniEEG: a vision transformer over each electrode's wavelet image, one electrode at a time. It is told nothing of an electrode's place
/// and relates no two, which is left to the readout. A pretrained model keeps its decoder. docs/unieeg.md lists what we chose.
/// </summary>
public sealed class UniEegEncoder : EegEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly Dense _patchEmbedding;

    [ComponentName(Name = "cls_token")]
    private readonly Parameter _classToken;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "decoder")]
    private readonly PatchDecoder? _decoder;
    private readonly UniEegOptions _options;

    /// <summary>Creates the encoder with weights drawn from libtorch's global generator.</summary>
    public UniEegEncoder(UniEegOptions options)
        : base(options)
    {
        options.Validate();
        (_options, Images) = (options, new(options));
        _patchEmbedding = Dense.Scaled(options.PatchSize * options.PatchSize, options.Width);
        _classToken = Initial.Normal(Initial.Deviation, 1, 1, options.Width);
        _transformer = new(new(options.Width, options.Heads, 4 * options.Width), options.Layers);
        _decoder = options.DecoderLayers > 0 ? new(options) : null;
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override int Width => _options.Width;

    internal SignalImages Images { get; }

    internal PatchDecoder Decoder =>
        _decoder
        ?? throw new ArgumentException(
            "This UniEEG has no decoder, which fine-tuning removes. Use a pretrained model, with DecoderLayers above 0."
        );

    /// <summary>Encodes a batch, each window resized as a whole. Tokens are ordered by channel, then by band, then by time.</summary>
    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var patches = Images.ToPatches(Images.Of(input.SoundSamples().flatten(0, 1)));
        var encoded = Encode(Place(_patchEmbedding.call(patches.to_type(input.ComputeType))));
        var (bands, steps) = _options.Grid;
        TokenOrigin[] origins =
        [
            .. from band in Enumerable.Range(0, bands)
            from step in Enumerable.Range(0, steps)
            select new TokenOrigin(null, (int)(step * input.Samples.shape[2] / steps)) { Part = band },
        ];
        var tokens = encoded.narrow(1, 1, origins.Length).reshape(input.Samples.shape[0], -1, Width);
        return EncoderOutput.PerChannel(tokens, input, origins).MoveToOuterDisposeScope();
    }

    /// <inheritdoc/>
    public override int CountTokens(int channels, int samples) => channels * _options.Grid.Bands * _options.Grid.Steps;

    /// <inheritdoc/>
    public override int LayersAbove(string parameterName) =>
        parameterName.StartsWith("decoder.", StringComparison.Ordinal)
            ? 0
            : TransformerStack.LayersAbove(parameterName, _options.Layers);

    /// <summary>The decoder's targets at the hidden places, from [signal, patch, pixel] at the visible ones.</summary>
    internal Tensor PredictHidden(Tensor patches, Tensor visible, Tensor hidden)
    {
        using var scope = NewDisposeScope();
        var seen = _patchEmbedding.call(patches.At(visible));
        var filler = _options.MaskTokensInEncoder ? Decoder.MaskToken.Like(seen) : zeros([Width], seen.dtype, seen.device);
        var all = Place(filler.expand(patches.shape[0], patches.shape[1], -1).With(visible, seen));
        return (
            _options.MaskTokensInEncoder
                ? Decoder.Predict(Encode(all), visible: null, hidden, Images)
                : Decoder.Predict(Encode(all.At(visible)), visible, hidden, Images)
        ).MoveToOuterDisposeScope();
    }

    private Tensor Place(Tensor tokens) => tokens.Plus(Images.Positions(Width, tokens.device).Like(tokens));

    private Tensor Encode(Tensor tokens) =>
        _transformer.call(cat([_classToken.Like(tokens).expand(tokens.shape[0], 1, -1), tokens], dim: 1), null);
}
