using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Xdf;

/// <summary>
/// Reads XDF (github.com/sccn/xdf). Every numeric stream's channels are listed, but one stream is the recording: its first
/// sample is time zero, and only its channels can be prepared. Text streams and irregular marker streams become events.
/// </summary>
internal static class XdfReader
{
    private const int StreamHeader = 2,
        Samples = 3,
        ClockOffset = 4;
    private const int MostStreams = 256;

    public static RecordingContent Read(string path, ReadOptions options)
    {
        var warnings = new List<string>();
        var streams = Parse(path, warnings);
        var regular = streams.Where(stream => stream is { IsText: false, Rate: > 0, Times.Count: > 0 }).ToArray();
        var eeg = regular
            .Where(stream =>
                options.Stream is null
                    ? stream.Type.Equals("EEG", StringComparison.OrdinalIgnoreCase)
                    : stream.Name == options.Stream
            )
            .ToArray();
        var main = eeg.FirstOrDefault()
            ?? (options.Stream is null ? regular.FirstOrDefault() : null)
            ?? throw new EegDataException(
                $"{path} has no stream{(options.Stream is null ? "" : $" \"{options.Stream}\"")} with samples at a regular rate. Its streams are {Wording.Some(streams.Select(s => s.Name))}."
            );
        if (options.Stream is null && (eeg.Length == 0 ? regular.Length : eeg.Length) > 1)
            warnings.Add($"Several streams could be the EEG; \"{main.Name}\" was taken. Name another with --stream.");

        double[] times = XdfClock.Synchronise(main);
        var clock = new SampleTimes(times);
        var segments = clock.Segments(main.Rate);
        if (Math.Abs(clock.Period * main.Rate - 1) > 0.01 + clock.Uncertainty)
        {
            warnings.Add(
                FormattableString.Invariant(
                    $"\"{main.Name}\" claims {main.Rate} Hz, but its timestamps give {1 / clock.Period:0.##} Hz. Events were aligned by the timestamps."
                )
            );
        }

        IEnumerable<EegEvent> Events(XdfStream stream, Func<int, string> text) =>
            XdfClock.Synchronise(stream).Select((time, i) => new EegEvent(time - times[0], 0, text(i)));
        return new(
            [.. streams.Where(s => !s.IsText).SelectMany(s => Describe(s, s == main))],
            segments,
            Opener(Path.GetFullPath(path), streams)
        )
        {
            Annotations = [.. streams.Where(s => s.IsText).SelectMany(s => Events(s, i => s.Texts[i]))],
            OtherTriggers =
            [
                .. streams
                    .Where(s => s is { IsText: false, Rate: 0 } && s.Type.Contains("marker", StringComparison.OrdinalIgnoreCase))
                    .SelectMany(s => Events(s, i => Numbers.Write(s.Values[i * s.ChannelCount]))),
            ],
            Streams = [.. streams.Select(Summarise)],
            OntoSampleClock = clock.OntoGrid(segments, main.Rate),
            Points = new([.. main.Channels.Select(Point)], ["X", "Y", "Z"]),
            Warnings = warnings,
        };
    }

    private static Func<ISampleReader> Opener(string path, List<XdfStream> streams) =>
        MemorySampleReader.Reloading(path, [.. streams.SelectMany(stream => stream.Signals())], () =>
            [.. Parse(path, []).SelectMany(stream => stream.Signals())]
        );

    private static IEnumerable<Signal> Describe(XdfStream stream, bool isMain) =>
        from c in Enumerable.Range(0, stream.ChannelCount)
        let channel = stream.Channels.ElementAtOrDefault(c)
        select new Signal(channel.Text("label") ?? "", channel.Text("unit"), stream.Rate, stream.Times.Count)
        {
            Kind = StatedKinds.Parse(channel.Text("type"))
                ?? (StatedKinds.Parse(stream.Type) == ChannelKind.Eeg ? ChannelKind.Eeg : null),
            Stream = stream.Name,
            Unusable = isMain ? null : $"in another stream, \"{stream.Name}\"",
        };

    private static StreamSummary Summarise(XdfStream stream) =>
        new()
        {
            Name = stream.Name,
            Type = stream.Type,
            ChannelCount = stream.ChannelCount,
            NominalRateHz = stream.Rate,
            SampleCount = stream.Times.Count,
            SynchronisedSeconds = XdfClock.Synchronise(stream) is [var first, ..] times ? (first, times[^1]) : null,
        };

    private static FilePoint Point(System.Xml.Linq.XElement channel)
    {
        double Axis(string name) => Numbers.Parse(channel.Child("location").Text(name)) ?? double.NaN;
        return FilePoint.Cartesian(channel.Text("label") ?? "", Axis("X"), Axis("Y"), Axis("Z"));
    }

    /// <summary>Chunks are a length, a tag and content. A recorder that was killed leaves a broken last one, so damage ends the reading.</summary>
    private static List<XdfStream> Parse(string path, List<string> warnings)
    {
        using var file = new BinaryReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16));
        if (!file.ReadBytes(4).AsSpan().SequenceEqual("XDF:"u8))
            throw Limits.Damaged(path, $"it does not begin like an XDF file");
        var streams = new SortedDictionary<uint, XdfStream>();
        long size = file.BaseStream.Length;
        for (long at; (at = file.BaseStream.Position) < size;)
        {
            try
            {
                long length = XdfStream.ReadLength(file),
                    present = Math.Min(Math.Min(length, int.MaxValue / 2), size - file.BaseStream.Position);
                ReadChunk(file.ReadBytes((int)present), streams, path, isWhole: present == length);
            }
            catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
            {
                warnings.Add(
                    $"The chunk at byte {at} of {size} is {(error is InvalidDataException ? $"damaged ({error.Message})" : "cut short")}. What came before it was read."
                );
                break;
            }
        }

        return [.. streams.Values];
    }

    private static void ReadChunk(byte[] bytes, SortedDictionary<uint, XdfStream> streams, string path, bool isWhole)
    {
        using var chunk = new BinaryReader(new MemoryStream(bytes));
        int tag = chunk.ReadUInt16();
        uint id = tag is StreamHeader or Samples or ClockOffset ? chunk.ReadUInt32() : 0;
        XdfStream Stream() => streams.GetValueOrDefault(id) ?? throw new InvalidDataException($"the stream {id} has no header");

        if (tag == StreamHeader && isWhole)
        {
            if (!streams.TryAdd(id, new(SafeXml.Parse(TextFile.Decode(bytes.AsSpan(6)).TrimEnd('\0'), path), path)))
                throw new InvalidDataException($"a second header of the stream {id}");
            if (streams.Count > MostStreams || streams.Values.Sum(stream => stream.ChannelCount) > Limits.Channels)
                throw Limits.Damaged(path, $"it has over {MostStreams} streams or {Limits.Channels} channels");
        }

        if (tag == Samples)
            Stream().AddSamples(chunk);
        if (
            tag == ClockOffset
            && (chunk.ReadDouble(), chunk.ReadDouble()) is var (time, offset)
            && Math.Abs(time) + Math.Abs(offset) < 1e15
        )
        {
            Stream().ClockOffsets.Add((time, offset));
        }

        if (!isWhole)
            throw new EndOfStreamException();
    }
}
