using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Eegpt;

/// <summary>The architecture of EEGPT (Wang et al., 2024). The default sizes are those of <see cref="Small"/>.</summary>
public sealed record EegptOptions() : ChannelTableOptions(ReleasedChannels)
{
    private const string ReleasedChannels =
        "FP1 FPZ FP2 AF7 AF3 AF4 AF8 F7 F5 F3 F1 FZ F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCZ FC2 FC4 FC6 FT8 T7 C5 C3 C1 CZ C2 C4 C6 T8 "
        + "TP7 CP5 CP3 CP1 CPZ CP2 CP4 CP6 TP8 P7 P5 P3 P1 PZ P2 P4 P6 P8 PO7 PO5 PO3 POZ PO4 PO6 PO8 O1 OZ O2";

    /// <summary>Width 64 with 2 layers: it trains on a CPU.</summary>
    public static EegptOptions Small { get; } = new() { Rhythms = true };

    /// <summary>The released size: width 512 with 8 layers, 25 M parameters.</summary>
    public static EegptOptions Paper { get; } =
        new()
        {
            Width = 512,
            Layers = 8,
            Heads = 8,
            InputGain = 1,
        };

    /// <inheritdoc/>
    public override string Family => "eegpt";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Eegpt;

    /// <summary>The width of a token, a multiple of <see cref="Heads"/>.</summary>
    public int Width { get; init; } = 64;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 2;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 4;

    /// <summary>The width of each block's MLP as a multiple of <see cref="Width"/>.</summary>
    public int MlpRatio { get; init; } = 4;

    /// <summary>The samples in a patch.</summary>
    public int PatchSamples { get; init; } = 64;

    /// <summary>From one patch to the next. The end of a window that fills no patch is not seen.</summary>
    public int PatchStride { get; init; } = 64;

    /// <summary>The tokens that sum up all channels of a patch.</summary>
    public int SummaryTokens { get; init; } = 4;

    /// <summary>Multiplies the input. Millivolts are too small to learn from in a short run; the release has 1.</summary>
    public double InputGain { get; init; } = 10;

    /// <summary>
    /// Whether each token has 128 more features, of the channels' fine spectra and coupling. They are not in the paper.
    /// </summary>
    public bool Rhythms { get; init; }

    internal override Readout DefaultReadout => Readout.ChannelMean;

    /// <summary>With the usual small weights, attention starts as the mean over channels, which an average reference makes zero.</summary>
    internal BlockDesign Blocks => new(Width, Heads, MlpRatio * Width) { Deviation = 1 / Math.Sqrt(Width) };

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder()
    {
        BlockDesign.Validate(Width, Layers, Heads, MlpRatio);
        Check.Positive(PatchSamples);
        Check.Positive(PatchStride);
        Check.Positive(SummaryTokens);
        Check.Positive(InputGain);
        return new EegptEncoder(this);
    }

    internal override EncoderOptions WithoutRhythms(bool frozen) => this with { Rhythms = false };

    internal override Regimen RegimenFor(Cue cue) =>
        cue == Cue.Rhythm ? new(Readout.Pooled) { SolvesHead = Rhythms } : new(Readout.ChannelMean);
}
