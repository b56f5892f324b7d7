using System.Xml.Linq;
using EegFoundation.Signals.Formats.Binary;

namespace EegFoundation.Signals.Formats.Xdf;

/// <summary>One stream of an XDF file: its header, and its samples and clock offsets as they are met.</summary>
internal sealed class XdfStream
{
    private readonly SampleCoding? _coding;

    public XdfStream(XElement info, string path)
    {
        (Name, Type, SourceId) = (info.Text("name") ?? "", info.Text("type") ?? "", info.Text("source_id") ?? "");
        int count = Limits.ChannelCount(
            path,
            $"channel_count of the stream \"{Name}\"",
            Numbers.Parse(info.Text("channel_count")) ?? 0
        );
        Rate =
            Numbers.Parse(info.Text("nominal_srate")) is var rate && rate == 0
                ? 0
                : Limits.Rate(path, $"nominal_srate of the stream \"{Name}\"", rate ?? double.NaN);
        Channels = [.. info.Child("desc").Child("channels").Children("channel")];
        ChannelCount = count;
        _coding = info.Text("channel_format") switch
        {
            "string" => null,
            "int8" => new(SampleType.Int8),
            "int16" => new(SampleType.Int16),
            "int32" => new(SampleType.Int32),
            "int64" => new(SampleType.Int64),
            "float32" => new(SampleType.Float32),
            "double64" => new(SampleType.Float64),
            var other => throw Limits.Damaged(path, $"channel_format of the stream \"{Name}\" is \"{other}\""),
        };
    }

    public string Name { get; }

    public string Type { get; }

    public string SourceId { get; }

    public double Rate { get; }

    public int ChannelCount { get; }

    public XElement[] Channels { get; }

    public bool IsText => _coding is null;

    public List<double> Times { get; } = [];

    /// <summary>All channels of one sample, then of the next.</summary>
    public List<float> Values { get; } = [];

    public List<string> Texts { get; } = [];

    public List<(double Time, double Offset)> ClockOffsets { get; } = [];

    /// <summary>The first samples after damage, before which some may be lost.</summary>
    public HashSet<int> Breaks { get; } = [];

    /// <summary>A length is one byte that says 1, 4 or 8, and then a number of that many bytes.</summary>
    public static long ReadLength(BinaryReader reader) =>
        reader.ReadByte() switch
        {
            1 => reader.ReadByte(),
            4 => reader.ReadUInt32(),
            8 => reader.ReadInt64() is >= 0 and var length ? length : throw new InvalidDataException("a negative length"),
            var other => throw new InvalidDataException($"a length of {other} bytes"),
        };

    /// <summary>Drops the samples after so many, since a chunk that proves damaged may have gone wrong earlier.</summary>
    public void Truncate(int count)
    {
        Times.RemoveRange(count, Times.Count - count);
        if (IsText)
            Texts.RemoveRange(count, Texts.Count - count);
        else
            Values.RemoveRange(count * ChannelCount, Values.Count - count * ChannelCount);
    }

    /// <summary>Adds a chunk's samples, each once it is whole. A sample without a timestamp follows the one before at the nominal rate.</summary>
    public void AddSamples(BinaryReader chunk)
    {
        byte[] Take(long bytes) =>
            bytes <= chunk.BaseStream.Length - chunk.BaseStream.Position
                ? chunk.ReadBytes((int)bytes)
                : throw new EndOfStreamException();
        float[] frame = new float[ChannelCount];
        for (long left = ReadLength(chunk); left > 0; left--)
        {
            double time = chunk.ReadByte() switch
            {
                0 => Times.LastOrDefault() + (Rate > 0 ? 1 / Rate : 0),
                8 => chunk.ReadDouble() is var stamp && Math.Abs(stamp) < 1e15
                    ? stamp
                    : throw new InvalidDataException($"the timestamp {stamp}"),
                var other => throw new InvalidDataException($"a timestamp of {other} bytes"),
            };
            if (_coding is { } coding)
            {
                coding.Decode(Take(ChannelCount * coding.Bytes), coding.Bytes, frame);
                Values.AddRange(frame);
            }
            else
            {
                Texts.Add(string.Join(',', frame.Select(_ => TextFile.Decode(Take(ReadLength(chunk))))));
            }

            Times.Add(time);
        }
    }

    public float[][] Signals() => IsText ? [] : [.. Enumerable.Range(0, ChannelCount).Select(Channel)];

    public float[] Channel(int index) => [.. Enumerable.Range(0, Times.Count).Select(i => Values[i * ChannelCount + index])];
}
