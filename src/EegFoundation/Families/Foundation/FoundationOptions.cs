using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Foundation;

/// <summary>The architecture of a <see cref="FoundationEncoder"/>. The defaults are those of <see cref="Small"/>.</summary>
public sealed record FoundationOptions : EncoderOptions
{
    /// <summary>The architecture of foundation-small.</summary>
    public static FoundationOptions Small { get; } = new();

    /// <inheritdoc/>
    public override string Family => "foundation";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Foundation;

    /// <summary>The width of a channel in the transformer, a multiple of <see cref="Heads"/>.</summary>
    public int ChannelWidth { get; init; } = 96;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 1;

    /// <summary>Attention heads.</summary>
    public int Heads { get; init; } = 2;

    /// <summary>The regions of the scalp that the channels are pooled onto.</summary>
    public int Regions { get; init; } = 24;

    /// <summary>The values that each region has in the pooled vector.</summary>
    public int RegionWidth { get; init; } = 24;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder() => new FoundationEncoder(this);

    internal override Regimen RegimenFor(Cue cue) => new(Readout.Pooled) { SolvesHead = true };

    internal void Validate()
    {
        BlockDesign.Validate(ChannelWidth, Layers, Heads);
        Check.Positive(Regions);
        Check.Positive(RegionWidth);
    }
}
