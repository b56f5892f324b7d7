using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Views;

/// <summary>What the views of networks do alike, whether libtorch or ONNX Runtime computes them.</summary>
internal static class NetworkRows
{
    private const int ValuesInABatch = 1 << 19;

    /// <summary>One row for each trial, in their order.</summary>
    /// <param name="trials">Of one length. Each is brought to the recipe by itself.</param>
    /// <param name="recipe">The network's.</param>
    /// <param name="run">From [window, channel, sample], the number of windows and their montage to their rows.</param>
    public static float[][] InBatches(IReadOnlyList<Trial> trials, Recipe recipe, Func<float[], int, Montage, float[][]> run)
    {
        float[][] rows = new float[trials.Count][];
        foreach (var same in trials.Index().GroupBy(each => each.Item.Montage))
        {
            foreach (var batch in same.Chunk(Math.Max(1, ValuesInABatch / same.First().Item.Microvolts.Length)))
            {
                var samples = new List<float>();
                foreach (var (_, trial) in batch)
                    samples.AddRange(LoneWindow.Prepare(trial.Microvolts, same.Key, trial.SamplingRateHz, recipe));
                foreach (var (each, row) in batch.Zip(run([.. samples], batch.Length, same.Key)))
                    rows[each.Index] = row;
            }
        }

        return rows;
    }

    /// <summary>
    /// From [network][window][output] to the mean over the networks. Only the differences of logits mean anything.
    /// </summary>
    public static float[][] MeanOutputs(float[][][] outputs) =>
        [
            .. from window in Enumerable.Range(0, outputs[0].Length)
            let mean = outputs[0][window].Select((_, output) => outputs.Average(own => own[window][output])).ToArray()
            let common = mean.Length > 1 ? mean.Average() : 0
            select mean.Select(value => value - common).ToArray(),
        ];
}
