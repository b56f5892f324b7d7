using System.Globalization;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>
/// BENDR (Kostas, Aroca-Ouellette and Rudzicz, 2021) and BENDR-GNN: a first stage that mixes the channels into a sequence of latent
/// steps, and a transformer over those. BENDR's first stage drops every channel outside the 10-20 system; the graph encoder drops none.
/// docs/bendr.md lists what we chose.
/// </summary>
public sealed class BendrEncoder : EegEncoder
{
    [ComponentName(Name = "latent")]
    private readonly LatentEncoder _latent;

    [ComponentName(Name = "context")]
    private readonly Contextualizer _contextualizer;

    [ComponentName(Name = "rhythms")]
    private readonly RhythmsBeside? _rhythms;

    /// <summary>Creates the encoder with weights drawn from libtorch's global generator.</summary>
    public BendrEncoder(ContextOptions options)
        : base(options)
    {
        options.Validate();
        (_latent, _contextualizer) = (options.CreateLatentEncoder(), new(options));
        _rhythms = options is BendrGnnOptions { Rhythms: true } ? new(options.Recipe, _latent.Stride) : null;
        Width = (options.Layers > 0 ? options.Width : 3 * options.Width) + (_rhythms is null ? 0 : RhythmsBeside.Width);
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override int Width { get; }

    internal LatentEncoder Latent => _latent;

    internal Contextualizer Contextualizer => _contextualizer;

    /// <summary>Encodes a batch, giving one token for each latent step.</summary>
    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var output = EncoderOutput.PerStep(Contextualise(_latent.call(input), input.ComputeType), _latent.Stride);
        return (_rhythms?.call(output, input) ?? output).MoveToOuterDisposeScope();
    }

    /// <inheritdoc/>
    public override int CountTokens(int channels, int samples) => (samples - 1) / _latent.Stride + 1;

    /// <inheritdoc/>
    public override int LayersAbove(string parameterName)
    {
        int layers = ((ContextOptions)Options).Layers;
        return parameterName.Split('.') switch
        {
            ["context", "output", ..] => 0,
            ["context", "blocks", var block, ..] => layers - int.Parse(block, CultureInfo.InvariantCulture),
            ["context", ..] => layers,
            _ => layers + 1,
        };
    }

    /// <inheritdoc/>
    public override ChannelUse UseOf(Montage montage) => _latent.UseOf(montage);

    internal override int CountWork(int channels, int samples) => CountTokens(channels, samples) * _latent.WorkPerStep(channels);

    /// <summary>The context of each latent step, without the start token.</summary>
    internal Tensor Contextualise(Tensor latents, ScalarType computeType) =>
        _contextualizer.call(latents, computeType).narrow(1, 1, latents.shape[1]);
}
