namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>Samples in a MATLAB array of two or three axes.</summary>
internal static class MatArray
{
    /// <summary>
    /// The channels are the axis that the labels fit and the trials the one that the events fit; the longer axes are time.
    /// </summary>
    /// <returns>Null if they cannot be told apart.</returns>
    public static (int Channel, int Sample)? Axes(int[] shape, int? labelCount, int? eventCount)
    {
        var orders = (
            from channel in Enumerable.Range(0, shape.Length)
            from sample in Enumerable.Range(0, shape.Length)
            where channel != sample
            let trials = shape.Length == 3 ? shape[3 - channel - sample] : shape[sample]
            let score = (shape[channel] == labelCount, trials == eventCount, shape[sample])

            // Where nothing else tells, the channels come before the trials, as in EEGLAB.
            orderby score descending, channel
            select (Axes: (channel, sample), Score: score)
        ).ToArray();
        return orders is [var best, var second, ..] && (best.Score != second.Score || (labelCount is null && shape.Length == 3))
            ? best.Axes
            : null;
    }

    /// <summary>One array for each channel, with the trials along any third axis laid end to end.</summary>
    public static float[][] Signals(string path, MatValue array, int channelAxis, int sampleAxis)
    {
        float[] values = array.Floats();
        int[] shape = [.. array.Shape, 1];
        if (shape.Length > 4 || values.Length == 0 || values.Length != shape.Aggregate(1.0, (product, size) => product * size))
            throw Limits.Damaged(path, $"an array of {string.Join(" by ", array.Shape)} has {values.Length} real numbers");
        int[] strides = [1, shape[0], shape[0] * shape[1]];
        int trialAxis = 3 - channelAxis - sampleAxis,
            length = shape[sampleAxis];
        float[][] signals =
        [
            .. Enumerable
                .Range(0, Limits.ChannelCount(path, "its channel axis", shape[channelAxis]))
                .Select(_ => new float[length * shape[trialAxis]]),
        ];
        for (int trial = 0; trial < shape[trialAxis]; trial++)
        {
            for (int sample = 0; sample < length; sample++)
            {
                for (int c = 0, at = trial * strides[trialAxis] + sample * strides[sampleAxis]; c < signals.Length; c++)
                    signals[c][trial * length + sample] = values[at + c * strides[channelAxis]];
            }
        }

        return signals;
    }
}
