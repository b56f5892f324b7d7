using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Arrays;

/// <summary>Reads a NumPy array in µV: [sample], [channel, sample], [sample, channel] or [trial, channel, sample].</summary>
internal static class NpyReader
{
    public static RecordingContent Read(string path, ReadOptions options)
    {
        var (type, numbers, _, shape, fortran, start) = NpyHeader.Read(path);
        var coding =
            numbers
            ?? throw new EegDataException(
                $"{path} holds values of the type {type}. Save an array of real numbers, such as float32."
            );
        double rate =
            options.SamplingRateHz
            ?? throw new EegDataException(
                $"{path} is an array, which has no sampling rate. Give one (--rate), and its labels (--channel-names)."
            );

        // The channels are the axis that the labels fit, else the middle one of three or the shorter of two.
        int axis =
            shape.Length == 3 ? (shape[1] != options.Labels?.Count && shape[2] == options.Labels?.Count ? 2 : 1)
            : shape[0] == options.Labels?.Count || (shape[1] != options.Labels?.Count && shape[0] <= shape[1]) ? 0
            : 1;
        if (shape is [var rows, var columns] && rows == columns && rows > 1)
        {
            throw new EegDataException(
                $"{path} is a square array of {rows} by {columns}, so channels cannot be told from samples. "
                    + "Save a longer stretch."
            );
        }

        if (shape.Length == 3 && fortran)
            throw new EegDataException($"{path} holds epochs in Fortran order. Save numpy.ascontiguousarray of it.");
        int channels = Limits.ChannelCount(path, "its channel axis", shape[axis]);
        long samples = shape.Aggregate((a, b) => a * b) / channels;

        var stored = Enumerable
            .Range(0, channels)
            .Select(c =>
                axis == 2 ? StoredSignal.Interleaved(coding, start, c, channels)
                : shape.Length == 3
                    ? StoredSignal.Consecutive(coding, start, c, shape[2]) with
                    {
                        RunStride = channels * shape[2] * coding.Bytes,
                    }
                : axis == 0 != fortran ? StoredSignal.Consecutive(coding, start, c, samples)
                : StoredSignal.Interleaved(coding, start, c, channels)
            );
        var content = new RecordingContent(
            [.. Enumerable.Repeat(new Signal("", Signal.Microvolts, rate, samples), channels)],
            [new(0, samples / rate)],
            StridedSampleReader.For(path, stored)
        );
        content = shape.Length == 3 ? content.InEpochs(int.CreateSaturating(shape[3 - axis]), 0) : content;
        return NpyLabels.Apply(content, path, options.TrialLabels);
    }
}
