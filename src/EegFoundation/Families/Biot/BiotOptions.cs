using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Biot;

/// <summary>The architecture of BIOT (Yang, Westover and Sun, 2023). Its rows are bipolar, and are derived from referential channels.</summary>
public sealed record BiotOptions() : ChannelTableOptions(ReleasedChannels)
{
    private const string ReleasedChannels =
        "FP1-F7 F7-T7 T7-P7 P7-O1 FP2-F8 F8-T8 T8-P8 P8-O2 FP1-F3 F3-C3 C3-P3 P3-O1 FP2-F4 F4-C4 C4-P4 P4-O2 C3-A2 C4-A1";

    /// <summary>The released size with 18 rows: width 256 with 4 layers, 3.2 M parameters.</summary>
    public static BiotOptions Released { get; } = new();

    /// <inheritdoc/>
    public override string Family => "biot";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Biot;

    /// <summary>The width of a token, a multiple of 2 and of <see cref="Heads"/>.</summary>
    public int Width { get; init; } = 256;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 4;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 8;

    /// <summary>The width of each block's MLP as a multiple of <see cref="Width"/>.</summary>
    public int MlpRatio { get; init; } = 4;

    /// <summary>The samples of a frame.</summary>
    public int FrameSamples { get; init; } = 200;

    /// <summary>From one frame to the next. The end of a window that fills no frame is not seen.</summary>
    public int FrameStride { get; init; } = 100;

    /// <summary>Whether each channel of a window is divided by the 95th percentile of its magnitudes, as the releases expect.</summary>
    public bool ScaleByPercentile { get; init; } = true;

    /// <summary>Of the embedded tokens and of each branch.</summary>
    public double Dropout { get; init; } = 0.1;

    internal override bool SeesPhase => false;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder()
    {
        BlockDesign.Validate(Width, Layers, Heads, MlpRatio);
        Check.That(Width % 2 == 0, "even", Width);
        Check.Positive(FrameSamples);
        Check.Positive(FrameStride);
        Check.Share(Dropout);
        return new BiotEncoder(this);
    }
}
