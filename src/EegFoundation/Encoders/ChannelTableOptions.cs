using EegFoundation.Layers;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Encoders;

/// <summary>What an encoder with a channel table does with electrodes that have no trained row.</summary>
public enum UnknownChannels
{
    /// <summary>Embeds them as a mean of the nearest trained rows: the segmentation paper's montage-agnostic layer.</summary>
    InterpolateEmbedding,

    /// <summary>Ignores them, as the original models do.</summary>
    Drop,

    /// <summary>Estimates the signal at every trained electrode that is absent, by spherical splines.</summary>
    SphericalSplines,

    /// <summary>Likewise by minimum-norm field mapping: the paper's direct interpolation.</summary>
    FieldMapping,
}

/// <summary>The architecture of an encoder that learns a vector for each channel of a list.</summary>
public abstract record ChannelTableOptions : EncoderOptions
{
    private protected ChannelTableOptions(string channels) => Channels = channels.Split(' ');

    /// <summary>The name of each row of the table.</summary>
    public IReadOnlyList<string> Channels
    {
        get;
        init => field = new ValueList<string>(value);
    }

    /// <summary>The rows that were trained. Null is all, until a first training sets it to the channels of its data.</summary>
    public IReadOnlyList<string>? TrainedChannels
    {
        get;
        init => field = value is null ? null : new ValueList<string>(value);
    }

    /// <summary>What is done with other electrodes.</summary>
    public UnknownChannels UnknownChannels { get; init; }

    /// <summary>τ, the distance over which a row's share in an interpolated embedding falls by the factor e.</summary>
    public double TemperatureMetres { get; init; } = 0.01;

    internal ChannelTable CreateTable(int width, double deviation = 0.5) =>
        new(Channels, width, TrainedChannels, TemperatureMetres, deviation);

    internal override EncoderOptions ForLayouts(IEnumerable<Montage> montages)
    {
        if (TrainedChannels is not null)
            return this;
        using var table = CreateTable(width: 1);
        var adapter = new MontageAdapter(table, UnknownChannels.InterpolateEmbedding);
        string[] seen =
        [
            .. Channels.Intersect(
                montages.SelectMany(montage => adapter.UseOf(montage).Matched),
                StringComparer.OrdinalIgnoreCase
            ),
        ];

        // Data without any of the table's channels train every row through the interpolation.
        return this with
        {
            TrainedChannels = seen.Length > 0 ? seen : Channels,
        };
    }
}
