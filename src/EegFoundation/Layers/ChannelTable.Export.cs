using EegFoundation.Decoding.Networks;
using EegFoundation.Graphs;

namespace EegFoundation.Layers;

public sealed partial class ChannelTable
{
    /// <summary>
    /// The row of every name that <see cref="Knows"/> accepts, under the dictionary's spelling where it has one.
    /// </summary>
    internal Dictionary<string, int> RowsByName() =>
        _placed
            .Select(row => KeyValuePair.Create(row.Channel.Name, RowOf(row.Channel)!.Value))
            .Concat(_trainedRows)
            .DistinctBy(row => row.Key, StringComparer.OrdinalIgnoreCase)
            .ToDictionary();

    /// <summary>[channel, width].</summary>
    internal OnnxValue Export(OnnxPart layer, OnnxBatch batch)
    {
        float[] leads = [.. _placed.SelectMany(row => OnnxDescription.PositionsOf(row.Channel))];
        var distances = (batch.Positions.Unsqueeze(1) - OnnxValue.Constant(leads, _placed.Length, 2, 3)).Squared().Sum(3).Sqrt();
        var rows = layer.Weight("weight").Select(0, 0);
        var interpolated = (distances.Mean([2]) * (-1 / _temperature))
            .Softmax()
            .MatrixTimes(rows.Gather(0, OnnxValue.Integers([.. _placed.Select(row => (long)row.Row)], _placed.Length)));
        var unknown = OnnxValue.Of("Less", [batch.Rows, OnnxValue.Integers([0])]).Unsqueeze(1);
        return OnnxValue.Of("Where", [unknown, interpolated, rows.Gather(0, batch.Rows)]);
    }
}
