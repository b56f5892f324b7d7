using EegFoundation.Signals;

namespace EegFoundation.Encoders.Bendr;

/// <summary>The architecture of BENDR, which reads the 19 electrodes of the 10-20 system and no others.</summary>
public sealed record BendrOptions : ContextOptions
{
    /// <summary>
    /// Width 64, a step every 24 samples and 2 layers: it trains on a CPU. Its scale row relates a window to 500 µV.
    /// </summary>
    public static BendrOptions Small { get; } = new() { DatasetRange = 25, NormalisedBlocks = true };

    /// <summary>The released size: width 512, a step every 96 samples and 8 layers, 157 M parameters.</summary>
    public static BendrOptions Paper { get; } =
        new()
        {
            Width = 512,
            Layers = 8,
            Heads = 8,
            HiddenWidth = 3076,
            Strides = [3, 2, 2, 2, 2, 2],
        };

    /// <inheritdoc/>
    public override string Family => "bendr";

    /// <summary>The stride of each convolution.</summary>
    public IReadOnlyList<int> Strides
    {
        get;
        init => field = new ValueList<int>(value);
    } = new ValueList<int>([3, 2, 2, 2]);

    /// <summary>The taps of each convolution.</summary>
    public int Kernel { get; init; } = 3;

    /// <summary>The range of the whole data set in the recipe's unit, to which the scale row relates a window's. Null leaves that row at 0.</summary>
    public double? DatasetRange { get; init; }

    internal override LatentEncoder CreateLatentEncoder() => new ConvolutionalEncoder(this);

    internal override void Validate()
    {
        base.Validate();
        CheckStages(Strides, Strides.Count, nameof(Strides));
        Check.Positive(Kernel);
        Check.Positive(DatasetRange);
    }
}
