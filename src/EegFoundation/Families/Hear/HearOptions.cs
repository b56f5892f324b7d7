using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Hear;

/// <summary>
/// The architecture of a <see cref="HearEncoder"/>. The defaults are those of <see cref="Tiny"/>, without <see cref="Rhythms"/>.
/// </summary>
public sealed record HearOptions : EncoderOptions
{
    /// <summary>6 layers and 4 heads: 3.1 M parameters.</summary>
    public static HearOptions Tiny { get; } = new() { Rhythms = true };

    /// <summary>12 layers and 8 heads: 6.0 M parameters.</summary>
    public static HearOptions Base { get; } = Tiny with { Layers = 12, Heads = 8 };

    /// <summary>HEAR-tiny as published, with none of our additions.</summary>
    public static HearOptions TinyPaper { get; } =
        new()
        {
            BandPower = false,
            PositionGating = false,
            Bipolar = BipolarRule.FirstLead,
        };

    /// <summary>HEAR-base as published.</summary>
    public static HearOptions BasePaper { get; } = TinyPaper with { Layers = 12, Heads = 8 };

    /// <inheritdoc/>
    public override string Family => "hear";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Hear;

    /// <summary>The width of a token, a multiple of <see cref="Heads"/>.</summary>
    public int Width { get; init; } = 200;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 6;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 4;

    /// <summary>The width of each block's MLP as a multiple of <see cref="Width"/>.</summary>
    public int MlpRatio { get; init; } = 4;

    /// <summary>The samples in a patch, a multiple of 8.</summary>
    public int PatchSamples { get; init; } = 200;

    /// <summary>The rows of the time embedding, and so the longest window in patches.</summary>
    public int MaxPatches { get; init; } = 32;

    /// <summary>The chance that the last block's branches are skipped in training; earlier blocks have less.</summary>
    public double DropPath { get; init; } = 0.1;

    /// <summary>Whether each patch's band powers are added to its token. The paper has the temporal encoder alone.</summary>
    public bool BandPower { get; init; } = true;

    /// <summary>
    /// Whether each token also gets its channel's fine spectrum and coupling with the other channels. It is not in the paper.
    /// </summary>
    public bool Rhythms { get; init; }

    /// <summary>Whether the embeddings of place and time also scale a token's features. The paper only adds them.</summary>
    public bool PositionGating { get; init; } = true;

    /// <summary>Whether positions are embedded. Off in the paper's ablation A.</summary>
    public bool SpatialEmbedding { get; init; } = true;

    /// <summary>Whether channels attend to each other within each time slice. Off in the ablations B and C.</summary>
    public bool ChannelAttention { get; init; } = true;

    /// <summary>Whether the transformer's attention is biased by the offsets between electrodes. Off in the ablation C.</summary>
    public bool SpatialBias { get; init; } = true;

    /// <summary>How bipolar channels are placed.</summary>
    public BipolarRule Bipolar { get; init; } = BipolarRule.BothElectrodes;

    /// <summary>Pools with the class token instead of the mean of the patch tokens.</summary>
    public bool PoolClassToken { get; init; }

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder() => new HearEncoder(this);

    /// <summary>They are part of what the blocks get, so only blocks that are trained can do without them.</summary>
    internal override EncoderOptions WithoutRhythms(bool frozen) => frozen ? this : this with { Rhythms = false };

    /// <summary>Blocks that are trained learn to carry a response's timing through the mean over time. Frozen ones do not.</summary>
    internal override Regimen RegimenFor(Cue cue) =>
        cue == Cue.Rhythm
            ? new(Readout.Pooled) { SolvesHead = Rhythms }
            : new(Readout.Pooled) { FrozenReadout = Readout.ChannelMean };

    internal void Validate()
    {
        BlockDesign.Validate(Width, Layers, Heads, MlpRatio);
        Check.Positive(MaxPatches);
        Check.Share(DropPath);
    }
}
