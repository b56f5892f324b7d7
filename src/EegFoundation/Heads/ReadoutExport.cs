using EegFoundation.Encoders;
using EegFoundation.Graphs;
using EegFoundation.Layers;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Heads;

/// <summary>Each <see cref="TokenReader"/> in ONNX: from an encoder's tokens to [batch, width].</summary>
internal static class ReadoutExport
{
    private const int TimeBins = 4;

    public static OnnxValue ReadTokens(
        this OnnxPart reader,
        ReadoutPlan plan,
        OnnxEncoding input,
        OnnxBatch batch,
        Recipe recipe
    ) =>
        plan.Kind switch
        {
            Readout.ChannelMean => (input.PerChannel ? batch.MeanOfSound(input.Tokens) : input.Tokens).Reshape(0, -1),
            Readout.ChannelConvolution => reader["fusion"].Dense(Ordered(plan, input, batch).Permute(0, 2, 1)).Reshape(0, -1),
            Readout.FullyConnected => reader["fusion"]
                .Dense(Ordered(plan, input, batch).Reshape(0, 0, input.Steps, -1).Permute(0, 2, 1, 3).Reshape(0, 0, -1))
                .Reshape(0, -1),
            Readout.LastToken => input.Tokens.Select(1, -1),
            Readout.TimeBins => reader["norm"].RunningNorm(OnnxValue.Of("Relu", [reader["hidden"].Dense(Bins(input))])),
            Readout.Topography => Topography(input, batch, recipe),
            _ => throw new Signals.EegDataException($"The readout {plan.Kind} cannot be exported. Fine-tune with another."),
        };

    /// <summary>[batch, the head's channel, patch × width]. Masked channels count as the mean of the others.</summary>
    private static OnnxValue Ordered(ReadoutPlan plan, OnnxEncoding input, OnnxBatch batch)
    {
        var mean = batch.MeanOfSound(input.Tokens);
        var picks = OnnxValue.Count(plan.Channels!.Count).Unsqueeze(1).Matches(batch.Rows) * batch.Sound;
        return picks.MatrixTimes(input.Tokens.Reshape(0, 0, -1) - mean) + mean;
    }

    private static OnnxValue Bins(OnnxEncoding input)
    {
        var means = nn.functional.adaptive_avg_pool1d(eye(input.Steps), TimeBins);
        return input.Tokens.Permute(0, 2, 1).MatrixTimes(OnnxPart.Constant(means)).Reshape(0, -1);
    }

    private static OnnxValue Topography(OnnxEncoding input, OnnxBatch batch, Recipe recipe)
    {
        var channels = OnnxValue.Concat(2, input.Tokens.Mean([2]), new RhythmFeatures(recipe).ExportCoupling(batch));
        var (mean, places) = (batch.MeanOfSound(channels), batch.Centres());
        var shapes = OnnxValue.Concat(1, places, places.Narrow(1, 0, 2).Squared()).Permute(1, 0);
        return OnnxValue.Concat(1, mean, (shapes * batch.Shares).MatrixTimes(channels - mean)).Reshape(0, -1);
    }
}
