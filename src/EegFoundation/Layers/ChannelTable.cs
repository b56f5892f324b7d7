using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// A learned vector for each channel of a list, made to serve any montage (equations 2 to 4 of the segmentation paper): [channel, width].
/// A trained channel keeps its row. Any other gets the trained rows' mean, weighted by the softmax of −distance / τ.
/// </summary>
public sealed partial class ChannelTable : nn.Module<Montage, Tensor>
{
    // [1, row, width]
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;
    private readonly Dictionary<string, int> _trainedRows;
    private readonly (int Row, MontageChannel Channel)[] _placed;
    private readonly double _temperature;
    private readonly SmallCache<string, float[]> _shares = new();

    /// <summary>Creates the table with weights drawn from libtorch's global generator.</summary>
    /// <param name="channels">The name of each row, such as <c>CZ</c> or <c>FP1-F7</c>, in any case.</param>
    /// <param name="width">Of a row.</param>
    /// <param name="trained">The rows that mean something; null for all.</param>
    /// <param name="temperatureMetres">τ. Small values take the nearest row, and large ones the mean of all.</param>
    /// <param name="deviation">Of the first weights.</param>
    public ChannelTable(
        IReadOnlyList<string> channels,
        int width,
        IEnumerable<string>? trained = null,
        double temperatureMetres = 0.01,
        double deviation = 0.5
    )
        : base(nameof(ChannelTable))
    {
        Check.Positive(temperatureMetres);
        var ignoringCase = StringComparer.OrdinalIgnoreCase;
        Check.That(
            channels.Count > 0 && channels.Distinct(ignoringCase).Count() == channels.Count,
            "distinct, and at least 1",
            Wording.Some(channels),
            "The table's channels"
        );
        var rows = channels.Index().ToDictionary(row => row.Item, row => row.Index, ignoringCase);
        _trainedRows = (trained ?? channels)
            .Distinct(ignoringCase)
            .ToDictionary(
                name => name,
                name =>
                    rows.TryGetValue(name, out int row)
                        ? row
                        : throw new ArgumentException($"The trained channel {name} is not in the table."),
                ignoringCase
            );
        _placed =
        [
            .. ChannelDictionary
                .Default.Resolve(_trainedRows.Keys, system: "10-5")
                .Where(match => match.Electrode is not null)
                .Select(match => (_trainedRows[match.Label], new MontageChannel(match.Electrode!, match.Reference))),
        ];
        Check.That(_placed.Length > 0, "at least 1", 0, "The number of trained channels of the 10-5 system");
        (_weight, _temperature) = (Initial.Normal(deviation, 1, channels.Count, width), temperatureMetres);
        RegisterComponents();
    }

    /// <summary>The trained channels whose positions are known, under the dictionary's names.</summary>
    internal IEnumerable<MontageChannel> Trained =>
        _placed.OrderBy(row => row.Row).Select(row => row.Channel).DistinctBy(channel => channel.Name);

    /// <summary>Whether a channel has a trained row of its own.</summary>
    public bool Knows(MontageChannel channel) => RowOf(channel) is not null;

    /// <summary>The share of each row in a channel's vector. Between bipolar channels the distance is the mean of both electrodes'.</summary>
    public IReadOnlyList<double> SharesOf(MontageChannel channel)
    {
        double[] shares = new double[_weight.shape[1]];
        if (RowOf(channel) is { } own)
        {
            shares[own] = 1;
            return shares;
        }

        double[] distances = [.. _placed.Select(row => Distance(row.Channel, channel))],
            odds = [.. distances.Select(distance => Math.Exp((distances.Min() - distance) / _temperature))];
        double total = odds.Sum();
        foreach (var (row, share) in _placed.Zip(odds))
            shares[row.Row] = share / total;
        return shares;
    }

    /// <summary>Embeds each channel, in float32.</summary>
    public override Tensor forward(Montage input)
    {
        using var scope = NewDisposeScope();
        float[] shares = _shares.Get(input.Id, () => [.. input.SelectMany(SharesOf).Select(share => (float)share)]);
        return tensor(shares, [input.Count, _weight.shape[1]]).SendTo(_weight.device)
            .MatrixTimes(_weight.squeeze(0))
            .MoveToOuterDisposeScope();
    }

    private static double Distance(MontageChannel first, MontageChannel second) =>
        (
            first.Electrode.Position.DistanceTo(second.Electrode.Position)
            + (first.Reference ?? first.Electrode).Position.DistanceTo((second.Reference ?? second.Electrode).Position)
        ) / 2;

    /// <summary>By its own name, or else by an older one such as T3 that the dictionary has replaced.</summary>
    private int? RowOf(MontageChannel channel) =>
        _trainedRows.TryGetValue(channel.Name, out int row)
            ? row
            : _placed.Where(placed => placed.Channel.Name == channel.Name).Select(placed => (int?)placed.Row).FirstOrDefault();
}
