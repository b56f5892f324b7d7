using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>UniEEG's decoder: from encoded patches and mask tokens to each patch's pixels or principal components.</summary>
internal sealed class PatchDecoder : nn.Module
{
    [ComponentName(Name = "input")]
    private readonly Dense _input;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "output")]
    private readonly Dense _output;

    [ComponentName(Name = "pca")]
    private readonly PatchPca? _pca;
    private readonly int _width;

    public PatchDecoder(UniEegOptions options)
        : base(nameof(PatchDecoder))
    {
        int pixels = options.PatchSize * options.PatchSize;
        _width = options.DecoderWidth;
        _input = Dense.Scaled(options.Width, _width);
        _maskToken = Initial.Normal(Initial.Deviation, options.MaskTokensInEncoder ? options.Width : _width);
        _transformer = new(new(_width, options.DecoderHeads, 4 * _width), options.DecoderLayers);
        _output = new(_width, options.PcaComponents ?? pixels);
        _pca = options.PcaComponents is { } components ? new(pixels, components) : null;
        RegisterComponents();
    }

    public Tensor MaskToken => _maskToken;

    public PatchPca? Pca => _pca;

    /// <summary>The predictions at the hidden places, float32 [signal, hidden, target].</summary>
    /// <param name="encoded">[signal, 1 + patch, width], the class token first.</param>
    /// <param name="visible">The places of those patches; null if every patch was encoded.</param>
    /// <param name="hidden">The places to predict.</param>
    /// <param name="images">Gives the code of each place.</param>
    public Tensor Predict(Tensor encoded, Tensor? visible, Tensor hidden, SignalImages images)
    {
        using var scope = NewDisposeScope();
        var tokens = _input.call(encoded);
        var positions = images.Positions(_width, tokens.device).Like(tokens);
        var patches = tokens.narrow(1, 1, tokens.shape[1] - 1);
        if (visible is not null)
            patches = _maskToken.Like(tokens).expand(tokens.shape[0], positions.shape[0], -1).With(visible, patches);
        var decoded = _transformer.call(cat([tokens.narrow(1, 0, 1), patches.Plus(positions)], dim: 1), null);
        return _output
            .call(decoded.narrow(1, 1, positions.shape[0]).At(hidden))
            .to_type(ScalarType.Float32)
            .MoveToOuterDisposeScope();
    }
}
