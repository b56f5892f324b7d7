using EegFoundation.Layers;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Cbramod;

/// <summary>The architecture of CBraMod (Wang et al., 2025). Its patches have 200 samples and its tokens 200 features.</summary>
public sealed record CbramodOptions : EncoderOptions
{
    /// <summary>The released size: 12 layers, 4.9 M parameters.</summary>
    public static CbramodOptions Released { get; } = new();

    /// <inheritdoc/>
    public override string Family => "cbramod";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Cbramod;

    /// <summary>Transformer blocks.</summary>
    public int Layers { get; init; } = 12;

    /// <summary>Attention heads, half across channels and half across time.</summary>
    public int Heads { get; init; } = 8;

    /// <summary>The width of each block's MLP.</summary>
    public int HiddenWidth { get; init; } = 800;

    /// <summary>Of each branch.</summary>
    public double Dropout { get; init; } = 0.1;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder()
    {
        BlockDesign.Validate(CbramodEncoder.Size, Layers, Heads);
        Check.That(Heads % 2 == 0, "even", Heads);
        Check.Positive(HiddenWidth);
        Check.Share(Dropout);
        return new CbramodEncoder(this);
    }
}
