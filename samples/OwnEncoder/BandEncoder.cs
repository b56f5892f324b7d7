using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace EegFoundation.Samples;

/// <summary>The architecture. Checkpoints store its settable properties.</summary>
internal sealed record BandOptions : EncoderOptions
{
    public override string Family => "band";

    public override Recipe Recipe => Recipe.Hear;

    public int Width { get; init; } = 64;

    public override EegEncoder CreateEncoder() => new BandEncoder(this);
}

/// <summary>HEAR's band powers, gated by EEG-X's location embedding, through one hidden layer. It has no attention at all.</summary>
internal sealed class BandEncoder : EegEncoder
{
    private const int PatchSamples = 200;

    [ComponentName(Name = "bands")]
    private readonly BandPowerEncoder _bands;

    [ComponentName(Name = "places")]
    private readonly LocationEmbedding _places;

    [ComponentName(Name = "hidden")]
    private readonly Linear _hidden;

    public BandEncoder(BandOptions options)
        : base(options)
    {
        Width = options.Width;
        (_bands, _places, _hidden) = (new(PatchSamples, options.Recipe.SamplingRateHz, Width), new(Width), nn.Linear(Width, Width));
        RegisterComponents();
    }

    public override int Width { get; }

    public override int CountTokens(int channels, int samples) => channels;

    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();

        // [batch, channel, patch, width] to [batch, channel, width]
        var power = _bands.call(input).to_type(ScalarType.Float32).mean([2]);
        var tokens = nn.functional.gelu(_hidden.call(power * _places.call(input.Montage)));

        // Masked channels must not count.
        var sound = (input.Mask ?? ones(tokens.shape[..2], device: tokens.device)).to_type(ScalarType.Float32).unsqueeze(-1);
        var pooled = (tokens * sound).sum(1) / sound.sum(1).maximum(ones(1, device: tokens.device));
        scope.MoveToOuter(tokens, pooled);
        return new(tokens, pooled, [.. input.Montage.Select((_, channel) => new TokenOrigin(channel, 0))], input.Mask);
    }
}
