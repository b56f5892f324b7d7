using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Labram;

/// <summary>The architecture of LaBraM (Jiang, Zhao and Lu, 2024). The defaults are those of <see cref="Base"/>.</summary>
public sealed record LabramOptions() : ChannelTableOptions(ReleasedChannels)
{
    /// <summary>The 10-10 system, as LaBraM's table begins.</summary>
    internal const string TenTen =
        "FP1 FPZ FP2 AF9 AF7 AF5 AF3 AF1 AFZ AF2 AF4 AF6 AF8 AF10 F9 F7 F5 F3 F1 FZ F2 F4 F6 F8 F10 FT9 FT7 FC5 FC3 FC1 FCZ FC2 FC4 "
        + "FC6 FT8 FT10 T9 T7 C5 C3 C1 CZ C2 C4 C6 T8 T10 TP9 TP7 CP5 CP3 CP1 CPZ CP2 CP4 CP6 TP8 TP10 P9 P7 P5 P3 P1 PZ P2 P4 P6 P8 "
        + "P10 PO9 PO7 PO5 PO3 PO1 POZ PO2 PO4 PO6 PO8 PO10 O1 OZ O2 O9 CB1 CB2 IZ O10";

    private const string ReleasedChannels =
        TenTen
        + " T3 T5 T4 T6 M1 M2 A1 A2 CFC1 CFC2 CFC3 CFC4 CFC5 CFC6 CFC7 CFC8 CCP1 CCP2 CCP3 CCP4 CCP5 CCP6 CCP7 CCP8 T1 T2 FTT9h TTP7h "
        + "TPP9h FTT10h TPP8h TPP10h FP1-F7 F7-T7 T7-P7 P7-O1 FP2-F8 F8-T8 T8-P8 P8-O2";

    /// <summary>The released size: width 200 with 12 layers, 5.8 M parameters.</summary>
    public static LabramOptions Base { get; } = new();

    /// <inheritdoc/>
    public override string Family => "labram";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Labram;

    /// <summary>The filters of the temporal encoder, a multiple of 4. A token has this many features for every 8 samples of a patch.</summary>
    public int Filters { get; init; } = 8;

    /// <summary>The samples in a patch, a multiple of 8.</summary>
    public int PatchSamples { get; init; } = 200;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 12;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 10;

    /// <summary>The width of each block's MLP as a multiple of a token's.</summary>
    public int MlpRatio { get; init; } = 4;

    /// <summary>The rows of the time embedding, and so the longest window in patches.</summary>
    public int MaxPatches { get; init; } = 16;

    /// <summary>Whether queries, keys and values have a bias.</summary>
    public bool AttentionBias { get; init; }

    /// <summary>Whether queries and keys pass through a layer norm.</summary>
    public bool QueryKeyNorm { get; init; } = true;

    /// <summary>Whether learned vectors multiply each branch.</summary>
    public bool LayerScale { get; init; } = true;

    /// <summary>The chance that the last block's branches are skipped in training; earlier blocks have less.</summary>
    public double DropPath { get; init; } = 0.1;

    internal int Width => PatchSamples / 8 * Filters;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder()
    {
        BlockDesign.Validate(Width, Layers, Heads, MlpRatio);
        Check.Positive(MaxPatches);
        Check.Share(DropPath);
        return new LabramEncoder(this);
    }
}
