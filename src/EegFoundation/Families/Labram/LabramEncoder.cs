using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Labram;

/// <summary>LaBraM as it is fine-tuned: the pooled vector is a new norm of the mean of the patch tokens before the final norm.</summary>
internal sealed class LabramEncoder : ChannelTableEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly TemporalPatchEncoder _patchEncoder;

    [ComponentName(Name = "cls_token")]
    private readonly Parameter _classToken;

    [ComponentName(Name = "time_embed")]
    private readonly Parameter _timeEmbedding;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;

    [ComponentName(Name = "pool_norm")]
    private readonly Norm _poolNorm;
    private readonly LabramOptions _options;

    public LabramEncoder(LabramOptions options)
        : base(options, options.CreateTable(options.Width))
    {
        int width = options.Width;
        (_options, _patchEncoder, _poolNorm) = (options, new(options.PatchSamples, width, options.Filters), new(width));
        (_classToken, _timeEmbedding) = (
            Initial.Normal(Initial.Deviation, 1, 1, width),
            Initial.Normal(0.2, 1, options.MaxPatches, width)
        );
        var design = new BlockDesign(width, options.Heads, options.MlpRatio * width)
        {
            Attention = new() { Bias = options.AttentionBias, NormalisesQueriesAndKeys = options.QueryKeyNorm },
            LayerScale = options.LayerScale ? 0.1 : null,
            DropPath = options.DropPath,
        };
        _transformer = new(design, options.Layers);
        RegisterComponents();
    }

    public override int Width => _options.Width;

    public override int CountTokens(int channels, int samples) =>
        CountChannels(channels) * ((samples - 1) / _options.PatchSamples + 1);

    public override int LayersAbove(string parameterName) =>
        parameterName.StartsWith("pool_norm.", StringComparison.Ordinal)
            ? 0
            : TransformerStack.LayersAbove(parameterName, _options.Layers);

    public override EncoderOutput Encode(EegBatch batch)
    {
        // [batch, channel, patch, width]
        var signal = _patchEncoder.call(batch);
        long patches = signal.shape[2];
        Check.That(
            patches <= _options.MaxPatches,
            $"at most the model's MaxPatches of {_options.MaxPatches}",
            patches,
            "The window's length in patches"
        );
        var placed = signal
            .Plus(Table.call(batch.Montage).unsqueeze(1).Plus(_timeEmbedding.narrow(1, 0, patches)).Like(signal))
            .flatten(1, 2);

        var sound = batch.Mask?.repeat_interleave(patches, dim: 1);
        var sequence = cat([_classToken.Like(placed).expand(placed.shape[0], 1, -1), placed], dim: 1);
        var keys = sound is null ? null : cat([ones_like(sound.narrow(1, 0, 1)), sound], dim: 1);
        var tokens = _transformer.Blocks(sequence, context: null, keys).narrow(1, 1, placed.shape[1]);
        var output = EncoderOutput.PerChannel(tokens, batch, _options.PatchSamples);
        return output with { Tokens = _transformer.Normalise(tokens), Pooled = _poolNorm.call(output.Pooled) };
    }
}
