using System.Text;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Reads a NumPy array in µV: [sample], [channel, sample], [sample, channel] or [epoch, channel, sample].</summary>
internal static partial class NpyReader
{
    private static readonly Dictionary<string, SampleType> Types = new()
    {
        ["i1"] = SampleType.Int8,
        ["u1"] = SampleType.UInt8,
        ["i2"] = SampleType.Int16,
        ["u2"] = SampleType.UInt16,
        ["i4"] = SampleType.Int32,
        ["u4"] = SampleType.UInt32,
        ["i8"] = SampleType.Int64,
        ["u8"] = SampleType.UInt64,
        ["f4"] = SampleType.Float32,
        ["f8"] = SampleType.Float64,
    };

    public static RecordingContent Read(string path, ReadOptions options)
    {
        var (coding, shape, fortran, start) = ReadHeader(path);
        double rate = options.SamplingRateHz
            ?? throw new EegDataException(
                $"{path} is an array, which has no sampling rate. Give one (--rate), and its labels (--channel-names)."
            );

        // Of two axes, the channels are the one that the labels fit, else the shorter.
        int axis =
            shape.Length == 3 ? 1
            : shape[0] == options.Labels?.Count || (shape[1] != options.Labels?.Count && shape[0] <= shape[1]) ? 0
            : 1;
        if (shape is [var rows, var columns] && rows == columns && rows > 1)
        {
            throw new EegDataException(
                $"{path} is a square array of {rows} by {columns}, so channels cannot be told from samples. Save a longer stretch."
            );
        }

        if (shape.Length == 3 && fortran)
            throw new EegDataException($"{path} holds epochs in Fortran order. Save numpy.ascontiguousarray of it.");
        int channels = Limits.ChannelCount(path, "its channel axis", shape[axis]);
        long samples = shape.Aggregate((a, b) => a * b) / channels;

        var stored = Enumerable
            .Range(0, channels)
            .Select(c =>
                shape.Length == 3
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
        return shape.Length == 3 ? content.InEpochs(int.CreateSaturating(shape[2]), 0) : content;
    }

    private static (SampleCoding Coding, long[] Shape, bool Fortran, long Start) ReadHeader(string path)
    {
        using var file = new FileWindow(path);
        byte[] prefix = file.Read(0, 12).ToArray();
        if (prefix is not [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', >= 1 and <= 3, ..])
            throw Limits.Damaged(path, $"it does not begin like a NumPy file");
        long textStart = prefix[6] == 1 ? 10 : 12,
            start = textStart + (prefix[6] == 1 ? BitConverter.ToUInt16(prefix, 8) : BitConverter.ToUInt32(prefix, 8));
        string header = Encoding.Latin1.GetString(file.Read(textStart, Math.Min(start, ushort.MaxValue)));
        string Value(string key) =>
            Entry()
                .Matches(header)
                .FirstOrDefault(entry => entry.Groups[1].Value == key)
                ?.Groups[2]
                .Value.Trim('\'', '"', '(', ')')
            ?? throw Limits.Damaged(path, $"its header has no plain \"{key}\"");

        string type = Value("descr");
        if (type is not ['<' or '>' or '|', .. var code] || !Types.TryGetValue(code, out var sampleType))
        {
            throw new EegDataException(
                $"{path} holds values of the type {type}. Save an array of real numbers, such as float32."
            );
        }

        var coding = new SampleCoding(sampleType, BigEndian: type[0] == '>');
        double[] shape =
        [
            .. Value("shape")
                .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(size => Numbers.Parse(size.TrimEnd('L')) ?? 0),
        ];
        if (
            shape.Length is < 1 or > 3
            || !shape.All(size => size >= 1 && double.IsInteger(size))
            || start + shape.Aggregate((a, b) => a * b) * coding.Bytes != file.Length
        )
        {
            throw Limits.Damaged(
                path,
                $"its shape is ({Value("shape")}), which is not 1 to 3 axes that fill its {file.Length - start} bytes of data"
            );
        }

        return (
            coding,
            [.. shape.Length == 1 ? [1L] : Array.Empty<long>(), .. shape.Select(size => (long)size)],
            Value("fortran_order") == "True",
            start
        );
    }

    [GeneratedRegex("""['"](\w+)['"]\s*:\s*('[^']*'|"[^"]*"|\([^()]*\)|\w+)""")]
    private static partial Regex Entry();
}
