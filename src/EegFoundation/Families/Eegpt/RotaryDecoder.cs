using EegFoundation.Encoders.Eegpt;
using EegFoundation.Layers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Eegpt;

/// <summary>The form of EEGPT's predictor and reconstructor: a linear layer, mask tokens, blocks with rotary time, and a linear layer.</summary>
internal sealed class RotaryDecoder : nn.Module
{
    [ComponentName(Name = "input")]
    private readonly Dense _input;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "output")]
    private readonly Dense _output;
    private readonly int _pairs;

    public RotaryDecoder(EegptOptions options, int layers, int maskTokens, int outputs)
        : base(nameof(RotaryDecoder))
    {
        (_input, _maskToken) = (
            Dense.Scaled(options.Width, options.Width),
            Initial.Normal(Initial.Deviation, 1, maskTokens, options.Width)
        );
        (_transformer, _output) = (new(options.Blocks, layers), Dense.Scaled(options.Width, outputs));

        // Half of each head's features turn.
        _pairs = Math.Max(1, options.Width / options.Heads / 4);
        RegisterComponents();
    }

    public Tensor MaskToken => _maskToken;

    public Tensor Embed(Tensor tokens) => _input.call(tokens);

    /// <summary>[batch, token, width] with each token's patch, [batch, token], to [batch, token, output].</summary>
    public Tensor Decode(Tensor tokens, Tensor patches)
    {
        var rotation = Sinusoids.Of(patches.flatten().Times(0.5), _pairs).view(patches.shape[0], 1, -1, _pairs, 2);
        return _output.call(_transformer.Attend(tokens, context: null, mask: null, rotation));
    }
}
