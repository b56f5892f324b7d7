using EegFoundation.Decoding.Fitting;

namespace EegFoundation.Decoding.Decoders;

/// <summary>
/// Centres one person. The models are linear, so subtracting the mean of a person's features is subtracting the mean of their
/// outputs. One thread at a time.
/// </summary>
/// <param name="scorer">Gave the outputs.</param>
/// <param name="horizon">The number of windows from which the mean begins to forget the oldest.</param>
internal sealed class Alignment(Scorer scorer, int horizon = int.MaxValue)
{
    private readonly Dictionary<int, Mean> _means = [];

    public void Add(Scored scored)
    {
        var mean = MeanOf(scored.Blend);
        mean.Count = Math.Min(mean.Count + 1, horizon);
        for (int output = 0; output < mean.Offsets.Length; output++)
            mean.Offsets[output] += (scored.Outputs[output] - mean.Resting[output] - mean.Offsets[output]) / mean.Count;
    }

    public Scored Centre(Scored scored) =>
        scored with
        {
            Outputs = [.. scored.Outputs.Zip(MeanOf(scored.Blend).Offsets, (output, offset) => (float)(output - offset))],
        };

    private Mean MeanOf(Blend blend) =>
        _means.TryGetValue(blend.Layout ?? -1, out var known) ? known : _means[blend.Layout ?? -1] = new(scorer.Resting(blend));

    private sealed class Mean(float[] resting)
    {
        public float[] Resting => resting;

        public double[] Offsets { get; } = new double[resting.Length];

        /// <summary>
        /// The training people count as a first window, so that a person's first is not centred on itself alone.
        /// </summary>
        public int Count { get; set; } = 1;
    }
}
