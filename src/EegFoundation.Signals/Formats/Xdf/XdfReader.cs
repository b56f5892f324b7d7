using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Clocks;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Xdf;

/// <summary>
/// Reads XDF (github.com/sccn/xdf). Every numeric stream's channels are listed, but one stream is the recording: its first
/// sample is time zero, and only its channels can be prepared. Text streams and marker streams become events.
/// </summary>
internal static class XdfReader
{
    public static RecordingContent Read(string path, ReadOptions options)
    {
        var warnings = new List<string>();
        var streams = XdfFile.Parse(path, warnings);
        var main = Choose(streams, options, path, warnings);

        var clock = new SampleTimes(XdfClock.Synchronise(main), new(main.Breaks.ToDictionary(sample => sample, _ => 0.0)));
        double rate = Limits.Rate(
            path,
            $"the stream \"{main.Name}\"",
            clock.ChooseRate(options.SamplingRateHz, main.Rate > 0 ? main.Rate : null, 1, $"\"{main.Name}\"", warnings)
                ?? throw new EegDataException($"{path} does not tell the rate of its stream \"{main.Name}\". Give it (--rate).")
        );
        var segments = clock.Segments(rate, 1);
        warnings.AddRange(clock.GapWarnings());

        IEnumerable<EegEvent> Events(XdfStream stream, IEnumerable<(int Sample, string Text)> marks)
        {
            double[] times = XdfClock.Synchronise(stream);
            var columns = new Dictionary<string, string> { [EventChecks.StreamColumn] = stream.Name };
            return marks.Select(mark => new EegEvent(times[mark.Sample] - clock.Origin, 0, mark.Text) { Columns = columns });
        }

        EegEvent[] triggers = [.. streams.Where(s => !s.IsText && s != main).SelectMany(s => Events(s, Codes(s, warnings)))];
        return new(
            [.. streams.Where(s => !s.IsText).SelectMany(s => Describe(s, s == main ? rate : s.Rate, s == main))],
            segments,
            Opener(Path.GetFullPath(path), streams)
        )
        {
            Annotations = [.. streams.Where(s => s.IsText).SelectMany(s => Events(s, s.Texts.Index()))],
            OtherTriggers = triggers,
            Streams = [.. streams.Select(Summarise)],
            OntoSampleClock = clock.OntoGrid(segments, rate),
            Points = new([.. main.Channels.Select(Point)], ["X", "Y", "Z"]),
            Warnings = warnings,
        };
    }

    /// <summary>
    /// The user's stream, or else the likeliest: of type EEG before others, and with a stated rate before without.
    /// </summary>
    private static XdfStream Choose(List<XdfStream> streams, ReadOptions options, string path, List<string> warnings)
    {
        var numeric = streams.Where(stream => stream is { IsText: false, Times.Count: > 0 }).ToArray();
        static bool IsEeg(XdfStream stream) => stream.Type.Equals("EEG", StringComparison.OrdinalIgnoreCase);
        Func<XdfStream, bool>[] ways = options.Stream is { } name
            ? [s => s.Name == name, s => s.SourceId == name, s => $"{streams.IndexOf(s) + 1}" == name]
            :
            [
                s => IsEeg(s) && s.Rate > 0,
                IsEeg,
                s => s.Rate > 0 && !IsMarkers(s),
                s => s.Rate > 0,
                s => options.SamplingRateHz is not null && !IsMarkers(s),
            ];
        string Choices(IEnumerable<XdfStream> some) =>
            string.Join(
                ", ",
                some.Take(20)
                    .Select(s => $"{streams.IndexOf(s) + 1} \"{s.Name}\"{(s.SourceId.Length > 0 ? $" ({s.SourceId})" : "")}")
            );

        var fitting =
            ways.Select(way => numeric.Where(way).ToArray()).FirstOrDefault(found => found.Length > 0)
            ?? throw new EegDataException(
                $"{path} has no stream{(options.Stream is null ? "" : $" \"{options.Stream}\"")} with samples at a regular rate. "
                    + $"Its streams are {Wording.Some(streams.Select(s => s.Name))}."
                    + (numeric.Length > 0 ? $" --stream takes the number, name or source of {Choices(numeric)}." : "")
            );
        if (fitting.Length > 1)
        {
            warnings.Add(
                $"Several streams could be the EEG, and the first was taken: {Choices(fitting)}. "
                    + "--stream takes a number, name or source."
            );
        }

        return fitting[0];
    }

    /// <summary>
    /// Each sample of an irregular marker stream is an event, and each change of a regular one or of a trigger channel.
    /// </summary>
    private static IEnumerable<(int Sample, string Text)> Codes(XdfStream stream, List<string> warnings)
    {
        if (stream.Rate == 0 && IsMarkers(stream))
            return stream.Times.Select((_, i) => (i, Numbers.Write(stream.Values[i * stream.ChannelCount])));
        return
        [
            .. from channel in Describe(stream, stream.Rate, isMain: false).Index()
            where IsMarkers(stream) || TriggerEvents.IsTrigger(channel.Item)
            from pulse in TriggerEvents.Pulses(stream.Channel(channel.Index), channel.Item, warnings)
            select ((int)pulse.Sample, pulse.Text),
        ];
    }

    private static bool IsMarkers(XdfStream stream) =>
        stream.Type.Contains("marker", StringComparison.OrdinalIgnoreCase) || LabelParser.IsTrigger(stream.Type);

    private static Func<ISampleReader> Opener(string path, List<XdfStream> streams) =>
        MemorySampleReader.Reloading(
            path,
            [.. streams.SelectMany(stream => stream.Signals())],
            () => [.. XdfFile.Parse(path, []).SelectMany(stream => stream.Signals())]
        );

    private static IEnumerable<Signal> Describe(XdfStream stream, double rate, bool isMain) =>
        from c in Enumerable.Range(0, stream.ChannelCount)
        let channel = stream.Channels.ElementAtOrDefault(c)
        select new Signal(channel.Text("label") ?? "", channel.Text("unit"), rate, stream.Times.Count)
        {
            Kind =
                StatedKinds.Parse(channel.Text("type"))
                ?? (StatedKinds.Parse(stream.Type) == ChannelKind.Eeg ? ChannelKind.Eeg : null),
            Stream = stream.Name,
            Unusable = isMain ? null : $"in another stream, \"{stream.Name}\"",
        };

    private static StreamSummary Summarise(XdfStream stream) =>
        new()
        {
            Name = stream.Name,
            SourceId = stream.SourceId,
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
}
