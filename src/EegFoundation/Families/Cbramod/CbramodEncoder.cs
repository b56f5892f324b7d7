using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Cbramod;

/// <summary>
/// CBraMod. It knows a channel only by its neighbours in the input, so we put the sound channels into one order first: that of its
/// pretraining, then the others from front to back. Tokens come back in the batch's order.
/// </summary>
internal sealed class CbramodEncoder : EegEncoder
{
    /// <summary>The samples of a patch, and the features of a token.</summary>
    public const int Size = 200;

    private const int Filters = 25;

    private static readonly string[] PretrainingOrder = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz".Split(' ');

    [ComponentName(Name = "patch_embed")]
    private readonly TemporalPatchEncoder _patchEncoder = new(Size, Size, Filters, kernel: 49, stride: 25, groups: 5);

    [ComponentName(Name = "spectrum_embed")]
    private readonly Dense _spectrumEmbedding = new(Size / 2 + 1, Size);

    [ComponentName(Name = "position_weight")]
    private readonly Parameter _positionKernel = Initial.Normal(0.05, Size, 1, 19, 7);

    [ComponentName(Name = "position_bias")]
    private readonly Parameter _positionBias = Initial.Zeros(Size);

    [ComponentName(Name = "blocks")]
    private readonly ModuleList<CrissCrossBlock> _blocks;

    public CbramodEncoder(CbramodOptions options)
        : base(options)
    {
        _blocks = new([.. Enumerable.Range(0, options.Layers).Select(_ => new CrissCrossBlock(options))]);
        RegisterComponents();
    }

    public override int Width => Size;

    /// <summary>The channels' indices in the order that the model reads them.</summary>
    public static int[] OrderOf(Montage montage) =>
        [
            .. montage
                .Index()
                .OrderBy(channel => (uint)Array.IndexOf(PretrainingOrder, channel.Item.Name))
                .ThenByDescending(channel => channel.Item.Electrode.Position.Y)
                .ThenBy(channel => channel.Item.Name, StringComparer.Ordinal)
                .Select(channel => channel.Index),
        ];

    public override int CountTokens(int channels, int samples) => channels * ((samples - 1) / Size + 1);

    public override int LayersAbove(string parameterName) =>
        TransformerStack.LayersAbove("transformer." + parameterName, _blocks.Count);

    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();

        // [batch, channel, patch, width]. The release orders the features by filter, then by step.
        var shape = _patchEncoder.call(input).unflatten(3, -1, Filters).transpose(3, 4).flatten(3);
        var embedded = shape.Plus(_spectrumEmbedding.call(Fourier.Magnitude(input.Patches(Size)).Times(1.0 / Size).Like(shape)));

        // Masked channels go last and become zeros, like the padding of the convolution.
        var order = Order(input);
        var mask = input.Mask?.At(order);
        var tokens = mask is null ? embedded.At(order) : embedded.At(order) * mask.unsqueeze(-1).unsqueeze(-1);
        tokens = tokens.Plus(Positions(tokens).Like(tokens));
        foreach (var block in _blocks)
            tokens = block.call(tokens, mask);
        return EncoderOutput.PerChannel(tokens.With(order, tokens).flatten(1, 2), input, Size).MoveToOuterDisposeScope();
    }

    private static Tensor Order(EegBatch batch)
    {
        int[] usual = OrderOf(batch.Montage);
        float[]?[] masks = batch.HostMask?.ToRows() ?? new float[]?[batch.Samples.shape[0]];
        long[] order =
        [
            .. masks.SelectMany(sound => usual.OrderBy(channel => sound?[channel] == 0)).Select(channel => (long)channel),
        ];
        return tensor(order, [masks.Length, usual.Length]).SendTo(batch.Samples.device);
    }

    /// <summary>A convolution of each feature over channels and patches. Taps that could meet only padding are left out.</summary>
    private Tensor Positions(Tensor tokens)
    {
        long channels = Math.Min(_positionKernel.shape[2] / 2, tokens.shape[1] - 1),
            patches = Math.Min(_positionKernel.shape[3] / 2, tokens.shape[2] - 1);
        var kernel = _positionKernel
            .narrow(2, _positionKernel.shape[2] / 2 - channels, 2 * channels + 1)
            .narrow(3, _positionKernel.shape[3] / 2 - patches, 2 * patches + 1);
        return tokens
            .to_type(ScalarType.Float32)
            .permute(0, 3, 1, 2)
            .Convolve(kernel, _positionBias, (1, 1), (channels, patches))
            .permute(0, 2, 3, 1);
    }
}
