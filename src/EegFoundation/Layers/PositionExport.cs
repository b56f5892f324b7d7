using EegFoundation.Graphs;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Layers;

/// <summary>
/// <see cref="MontageTensors"/>, <see cref="Layers.CoordinateEmbedding"/> and <see cref="Layers.SpatialBias"/> in ONNX.
/// </summary>
internal static class PositionExport
{
    /// <summary>[channel, 3]: midway between each channel's two positions.</summary>
    public static OnnxValue Centres(this OnnxBatch batch, BipolarRule rule = BipolarRule.BothElectrodes) =>
        (Place(batch, 0) + Second(batch, rule)) * 0.5;

    /// <summary>[channel, channel, 3]: from the second to the first.</summary>
    public static OnnxValue Offsets(this OnnxBatch batch, BipolarRule rule = BipolarRule.BothElectrodes)
    {
        var centres = batch.Centres(rule);
        return centres.Unsqueeze(1) - centres;
    }

    /// <summary>[channel, width].</summary>
    public static OnnxValue CoordinateEmbedding(
        this OnnxPart layer,
        OnnxBatch batch,
        BipolarRule rule = BipolarRule.BothElectrodes
    )
    {
        var embedded = layer["mlp"].Mlp(OnnxValue.Concat(0, batch.Centres(rule), Place(batch, 0), Second(batch, rule)));
        embedded = embedded.Reshape(3, batch.Channels, -1);
        return embedded.Select(0, 0) + (embedded.Select(0, 1) - embedded.Select(0, 2));
    }

    /// <summary>[head, query channel, key channel].</summary>
    public static OnnxValue SpatialBias(this OnnxPart layer, OnnxBatch batch, BipolarRule rule) =>
        layer["mlp"].Mlp(batch.Offsets(rule)).Permute(2, 0, 1);

    private static OnnxValue Second(OnnxBatch batch, BipolarRule rule) =>
        Place(batch, rule == BipolarRule.BothElectrodes ? 1 : 0);

    private static OnnxValue Place(OnnxBatch batch, int lead) =>
        (batch.Positions.Select(1, lead) - OnnxValue.Constant([0, (float)Scalp.Centre.Y, (float)Scalp.Centre.Z], 3))
        / MontageTensors.MetresPerUnit;
}
