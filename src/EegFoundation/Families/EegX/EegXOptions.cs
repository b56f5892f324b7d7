using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.EegX;

/// <summary>How EEG-X is told which channel a token comes from (the paper's Table 4).</summary>
public enum ChannelEmbedding
{
    /// <summary>By sinusoids of its place on the scalp.</summary>
    Location,

    /// <summary>By a trainable vector for each site, which stays random for sites that training never saw.</summary>
    Learned,

    /// <summary>Not at all.</summary>
    None,
}

/// <summary>The architecture of an <see cref="EegXEncoder"/>.</summary>
public sealed record EegXOptions : EncoderOptions
{
    /// <summary>The paper's 4 layers and 8 heads, at width 128: 0.8 M parameters.</summary>
    public static EegXOptions Default { get; } = new() { Rhythms = true };

    /// <summary>As published, with neither of our additions.</summary>
    public static EegXOptions Paper { get; } = new() { LogMagnitude = false };

    /// <inheritdoc/>
    public override string Family => "eeg-x";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.EegX;

    /// <summary>The width of a token, a multiple of 4 and of <see cref="Heads"/>.</summary>
    public int Width { get; init; } = 128;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 4;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 8;

    /// <summary>The width of each block's MLP as a multiple of <see cref="Width"/>.</summary>
    public int MlpRatio { get; init; } = 4;

    /// <summary>The samples in a patch.</summary>
    public int PatchSamples { get; init; } = 128;

    /// <summary>The samples that a patch shares with the next.</summary>
    public int OverlapSamples { get; init; } = 32;

    /// <summary>Whether the logarithm of the magnitudes is embedded. The paper embeds them as they are.</summary>
    public bool LogMagnitude { get; init; } = true;

    /// <summary>
    /// Whether each token also gets its channel's fine spectrum and coupling with the other channels. It is not in the paper.
    /// </summary>
    public bool Rhythms { get; init; }

    /// <summary>How channels are told apart.</summary>
    public ChannelEmbedding ChannelEmbedding { get; init; }

    /// <summary>
    /// Whether the model reads the signal without its artifacts, as in the paper's Table 5. It then neither segments nor streams.
    /// </summary>
    public bool CleanedInput { get; init; }

    internal override bool ReadsCleanedSignal => CleanedInput;

    internal override bool SeesPhase => false;

    internal BlockDesign Blocks => new(Width, Heads, MlpRatio * Width);

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder() => new EegXEncoder(this);

    internal override Regimen RegimenFor(Cue cue) =>
        new(cue == Cue.Response ? Readout.ChannelMean : Readout.Pooled) { SolvesHead = LogMagnitude || Rhythms };

    internal void Validate()
    {
        BlockDesign.Validate(Width, Layers, Heads, MlpRatio);
        Check.That(Width % 4 == 0, "a multiple of 4", Width);
    }
}
