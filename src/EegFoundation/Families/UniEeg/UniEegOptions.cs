using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>What UniEEG's image shows (the paper's Table 4).</summary>
public enum SignalDomain
{
    /// <summary>Log wavelet energy by frequency and time.</summary>
    TimeFrequency,

    /// <summary>The signal itself, repeated in every row.</summary>
    Time,

    /// <summary>Each frequency's log mean energy, repeated in every column.</summary>
    Frequency,
}

/// <summary>The architecture of a <see cref="UniEegEncoder"/>. The defaults are those of <see cref="Small"/>.</summary>
public sealed record UniEegOptions : EncoderOptions
{
    /// <summary>Width 96 with 3 layers, and a decoder of 2: it trains on a CPU.</summary>
    public static UniEegOptions Small { get; } = new();

    /// <summary>ViT-Base, and a decoder of 8 layers of width 768.</summary>
    public static UniEegOptions Paper { get; } =
        new()
        {
            Width = 768,
            Layers = 12,
            Heads = 12,
            DecoderWidth = 768,
            DecoderLayers = 8,
            DecoderHeads = 16,
        };

    /// <inheritdoc/>
    public override string Family => "unieeg";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.UniEeg;

    /// <summary>The lowest row's frequency.</summary>
    public double LowHz { get; init; } = 2;

    /// <summary>The highest row's frequency.</summary>
    public double HighHz { get; init; } = 50;

    /// <summary>The image's frequencies, evenly spaced.</summary>
    public int Rows { get; init; } = 50;

    /// <summary>The length that every window is resized to.</summary>
    public int Columns { get; init; } = 100;

    /// <summary>A wavelet has this many cycles for each hertz of its frequency, and at least 3.</summary>
    public double CyclesPerHz { get; init; } = 1.5;

    /// <summary>What the image shows.</summary>
    public SignalDomain Domain { get; init; }

    /// <summary>The side of a square patch, which divides the rows and the columns.</summary>
    public int PatchSize { get; init; } = 25;

    /// <summary>The width of a token, a multiple of 4 and of <see cref="Heads"/>.</summary>
    public int Width { get; init; } = 96;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 3;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 4;

    /// <summary>The decoder's width, a multiple of 4 and of <see cref="DecoderHeads"/>.</summary>
    public int DecoderWidth { get; init; } = 96;

    /// <summary>The decoder's blocks; 0 for no decoder, as in a fine-tuned model.</summary>
    public int DecoderLayers { get; init; } = 2;

    /// <summary>The decoder's attention heads.</summary>
    public int DecoderHeads { get; init; } = 4;

    /// <summary>Whether the encoder gets a mask token for each hidden patch (Table 6), instead of the visible patches alone.</summary>
    public bool MaskTokensInEncoder { get; init; }

    /// <summary>The decoder predicts this many principal components of a patch (Table 5); null for its pixels.</summary>
    public int? PcaComponents { get; init; }

    internal override Readout DefaultReadout => Readout.ChannelMean;

    internal override bool SeesPhase => Domain == SignalDomain.Time;

    /// <summary>The patches along frequency and along time.</summary>
    internal (int Bands, int Steps) Grid => (Rows / PatchSize, Columns / PatchSize);

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder() => new UniEegEncoder(this);

    internal override Regimen RegimenFor(Cue cue) =>
        new(cue == Cue.Rhythm ? Readout.Topography : Readout.ChannelMean) { SolvesHead = !SeesPhase };

    internal override EncoderOptions ForTask(Readout readout) => this with { DecoderLayers = 0 };

    internal void Validate()
    {
        Check.That(LowHz > 0 && LowHz < HighHz, "between 0 and HighHz", LowHz);
        Check.That(HighHz <= Recipe.SamplingRateHz / 2, $"at most {Recipe.SamplingRateHz / 2}", HighHz);
        Check.Positive(Rows);
        Check.Positive(Columns);
        Check.Positive(CyclesPerHz);
        Check.That(
            PatchSize > 0 && Rows % PatchSize == 0 && Columns % PatchSize == 0,
            $"a divisor of the {Rows} rows and the {Columns} columns",
            PatchSize
        );
        BlockDesign.Validate(Width, Layers, Heads);
        Check.That(Width % 4 == 0, "a multiple of 4", Width);
        Check.NotNegative(DecoderLayers);
        Check.Positive(DecoderHeads);
        Check.That(
            DecoderWidth > 0 && DecoderWidth % 4 == 0 && DecoderWidth % DecoderHeads == 0,
            $"a positive multiple of 4 and of the {DecoderHeads} DecoderHeads",
            DecoderWidth
        );
        Check.That(
            PcaComponents is null || (PcaComponents > 0 && PcaComponents <= PatchSize * PatchSize),
            $"from 1 to the {PatchSize * PatchSize} pixels of a patch",
            PcaComponents
        );
    }
}
