using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Bendr;

/// <summary>What BENDR and BENDR-GNN share: the latent space and the contextualizer. The default sizes are those of the small presets.</summary>
public abstract record ContextOptions : EncoderOptions
{
    private protected ContextOptions() { }

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Bendr;

    /// <summary>The features of a latent step, a multiple of 2 and of <see cref="PositionGroups"/>. The transformer is three times as wide.</summary>
    public int Width { get; init; } = 64;

    /// <summary>Transformer blocks. With 0 the tokens are the transformer's input, as the light classifier takes it.</summary>
    public int Layers { get; init; } = 2;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 4;

    /// <summary>The width of each block's MLP.</summary>
    public int HiddenWidth { get; init; } = 384;

    /// <summary>The steps of the convolution that stands for position, an odd number.</summary>
    public int PositionKernel { get; init; } = 25;

    /// <summary>The groups of that convolution.</summary>
    public int PositionGroups { get; init; } = 16;

    /// <summary>The value of every feature of the token that is put in front.</summary>
    public double StartToken { get; init; } = -5;

    /// <summary>Of the transformer's input and of each branch.</summary>
    public double Dropout { get; init; } = 0.15;

    /// <summary>The chance that the last block's branches are skipped in training; earlier blocks have less.</summary>
    public double DropPath { get; init; } = 0.01;

    /// <summary>Whether each branch of a block begins with a layer norm. The paper has none, and needs a low learning rate.</summary>
    public bool NormalisedBlocks { get; init; }

    internal override Readout DefaultReadout => Readout.TimeBins;

    internal override double? HighestStableRate => NormalisedBlocks ? null : 1e-3;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder() => new BendrEncoder(this);

    /// <summary>Both keep the transformer, which is most of what pretraining taught.</summary>
    internal override Regimen RegimenFor(Cue cue) =>
        Layers == 0 ? new(Readout.TimeBins) : new(cue == Cue.Rhythm ? Readout.Pooled : Readout.ChannelMean);

    internal override EncoderOptions ForTask(Readout readout) => readout == Readout.TimeBins ? this with { Layers = 0 } : this;

    internal abstract LatentEncoder CreateLatentEncoder();

    internal virtual void Validate()
    {
        Check.Positive(PositionGroups);
        Check.That(
            Width > 0 && Width % 2 == 0 && Width % PositionGroups == 0,
            $"a positive multiple of 2 and of the {PositionGroups} PositionGroups",
            Width
        );
        Check.NotNegative(Layers);
        BlockDesign.Validate(3 * Width, layers: 1, Heads);
        Check.Positive(HiddenWidth);
        Check.That(PositionKernel > 0 && PositionKernel % 2 == 1, "odd and above 0", PositionKernel);
        Check.Share(Dropout);
        Check.Share(DropPath);
    }

    private protected static void CheckStages(IReadOnlyList<int> sizes, int stages, string name) =>
        Check.That(
            stages > 0 && sizes.Count == stages && sizes.All(size => size > 0),
            "a number above 0 for each stage",
            $"[{string.Join(", ", sizes)}]",
            name
        );
}
