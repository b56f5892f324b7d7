using System.Globalization;
using System.Runtime.InteropServices;
using System.Xml.Linq;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Egi;

/// <summary>Reads the EEG and the events of an EGI .mff, which is a folder of XML files and blocks of samples.</summary>
internal sealed class MffReader(string folder)
{
    private readonly string[] _files = [.. InputFile.FilesIn(folder).Order(StringComparer.Ordinal)];
    private readonly List<string> _companions = [];
    private readonly List<string> _warnings = [];

    public static RecordingContent Read(string path) =>
        new MffReader(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))).Content();

    private RecordingContent Content()
    {
        var (number, info) = Enumerable
            .Range(1, 9)
            .Select(n => (n, Info: Xml($"info{n}.xml")))
            .FirstOrDefault(f => f.Info.Below("EEG").Any());
        string data =
            Find($"signal{Math.Max(1, number)}.bin")
            ?? throw new EegDataException($"{folder} has no signal file of EEG. Copy the whole .mff folder.");
        var (blocks, channels, rate) = Blocks(data);
        long samples = blocks.Sum(block => block.SampleCount);

        // Sensors of the types 0 and 1 are electrodes and the reference; the others are landmarks.
        static bool IsElectrode(XElement sensor) => sensor.Text("type") is "0" or "1";
        string[] labels = [.. Xml("sensorLayout.xml").Below("sensor").Where(IsElectrode).Select(Label)];
        if (labels.Length != channels)
            labels = [.. Enumerable.Range(1, channels).Select(c => $"E{c}")];
        double[] gains =
        [
            .. info.Below("calibration")
                .Where(c => c.Text("type") == "GCAL")
                .Take(1)
                .SelectMany(c => c.Below("ch"))
                .Select(gain => Numbers.Parse(gain.Value) ?? 1),
        ];
        var sensors = Xml("coordinates.xml").Below("sensor").ToLookup(IsElectrode, Point);

        // Times are in microseconds, and in the first version in nanoseconds.
        var general = Xml("info.xml");
        double unit = general.Text("mffVersion") is null or "0" ? 1e-9 : 1e-6;
        var epochs = Xml("epochs.xml").Children("epoch").ToArray();
        if (
            epochs.Sum(e => Numbers.Parse(e.Text("endTime")) - Numbers.Parse(e.Text("beginTime"))) * rate / samples
            is > 0
                and var perSecond
        )
        {
            unit =
                Math.Abs(Math.Log10(perSecond) - 6) < 0.1 ? 1e-6
                : Math.Abs(Math.Log10(perSecond) - 9) < 0.1 ? 1e-9
                : unit;
        }

        double origin = Numbers.Parse(epochs.FirstOrDefault().Text("beginTime")) * unit ?? 0;
        var began = Time(general.Text("recordTime"));
        EegEvent[] events =
        [
            .. Events(began, unit).Concat(Categories(unit)).Select(e => e with { OnsetSeconds = e.OnsetSeconds - origin }),
        ];
        return new(
            [.. labels.Select(label => new Signal(label, Signal.Microvolts, rate, samples) { Kind = ChannelKind.Eeg })],
            Segments(epochs, blocks, rate, unit, origin),
            BlockSampleReader.For(
                blocks,
                [.. labels.Select((_, c) => c < gains.Length ? gains[c] : 1)],
                interleaved: false,
                bigEndian: false
            )
        )
        {
            StartTime = began?.Year is > 10 and < 9990 && origin is >= 0 and < 1e8 ? began?.DateTime.AddSeconds(origin) : null,
            Annotations = events,
            Points = new([.. sensors[true]], FilePoints.Xyz) { StatedUnit = "cm", Landmarks = [.. sensors[false]] },
            Companions = _companions,
            Warnings = _warnings,
        };
    }

    /// <summary>
    /// A block begins with 1 and a header of its sizes, channels and rate, or with 0 if it is like the one before.
    /// </summary>
    private (List<SampleBlock> Blocks, int Channels, double Rate) Blocks(string data)
    {
        using var file = new FileWindow(data);
        var blocks = new List<SampleBlock>();
        long length = file.Length,
            at = 0,
            bytes = 0;
        (int Channels, int RateAndDepth)? shape = null;
        int Int(long place) => MemoryMarshal.Read<int>(file.Read(place, place + 4, margin: 32));
        while (at + 4 <= length)
        {
            long headerBytes = 4;
            if (Int(at) != 0 || shape is null)
            {
                if (at + 16 > length || at + Int(at + 4) > length)
                    break;
                (headerBytes, bytes) = (Int(at + 4), Int(at + 8));
                int channels = Limits.ChannelCount(data, "a block's number of channels", Int(at + 12));
                var own = (channels, RateAndDepth: Int(at + 16 + 4L * channels));
                if (
                    Int(at) != 1
                    || headerBytes < 16 + 8 * channels
                    || bytes <= 0
                    || bytes % (4 * channels) != 0
                    || own != (shape ??= own)
                    || (own.RateAndDepth & 0xFF) != 32
                )
                {
                    throw Limits.Damaged(
                        data,
                        $"the block at byte {at} does not hold 32-bit samples of the first block's channels and rate"
                    );
                }
            }

            if (at + headerBytes + bytes > length)
                break;
            blocks.Add(new(data, at + headerBytes, SampleType.Float32, bytes / 4 / shape!.Value.Channels));
            at += headerBytes + bytes;
        }

        if (blocks.Count == 0)
            throw Limits.Damaged(data, $"it has no whole block of samples");
        if (at < length)
            _warnings.Add($"{Path.GetFileName(data)} is cut short. Its whole blocks were read.");
        return (blocks, shape!.Value.Channels, Limits.Rate(data, "a block's header", shape.Value.RateAndDepth >> 8));
    }

    /// <summary>An epoch is what lies between two pauses of the recording.</summary>
    private List<Segment> Segments(XElement[] epochs, List<SampleBlock> blocks, double rate, double unit, double origin)
    {
        var segments = new List<Segment>();
        double end = 0;
        int done = 0;
        foreach (var (index, epoch) in epochs.DefaultIfEmpty().Index())
        {
            double stated = Numbers.Parse(epoch.Text("lastBlock")) ?? blocks.Count;
            if (stated > blocks.Count && _warnings.Count == 0)
            {
                _warnings.Add(
                    $"The recording is cut short: it holds {blocks.Count} blocks, fewer than epochs.xml lists. Those were read."
                );
            }

            int last = index + 1 >= epochs.Length ? blocks.Count : (int)Math.Clamp(stated, done, blocks.Count);
            if (last == done)
                continue;
            double onset = done == 0 ? 0 : Math.Max(end, Numbers.Parse(epoch.Text("beginTime")) * unit - origin ?? end);
            segments.Add(new(onset, blocks[done..last].Sum(block => block.SampleCount) / rate));
            (end, done) = (onset + segments[^1].DurationSeconds, last);
        }

        return segments;
    }

    private IEnumerable<EegEvent> Events(DateTimeOffset? began, double unit) =>
        from name in _files.Select(file => Path.GetFileName(file))
        where name.StartsWith("Events_", StringComparison.OrdinalIgnoreCase) && InputFile.Extension(name) == ".xml"
        from entry in Xml(name).Children("event")
        let onset = Time(entry.Text("beginTime")) - began
            ?? throw Limits.Damaged(
                folder,
                $"an event of {name} begins at \"{entry.Text("beginTime")}\", or info.xml has no recordTime"
            )
        select new EegEvent(onset.TotalSeconds, Numbers.Parse(entry.Text("duration")) * unit ?? 0, entry.Text("code") ?? "")
        {
            Columns = entry
                .Below("key")
                .Select(key => (Name: key.Text("keyCode")?.ToLowerInvariant() ?? "", Cell: key.Text("data") ?? ""))
                .Append((Name: "label", Cell: entry.Text("label") ?? ""))
                .Where(key => key.Cell.Length > 0)
                .DistinctBy(key => key.Name)
                .ToDictionary(),
        };

    /// <summary>In a segmented file, each segment's category at the event that it was cut around.</summary>
    private IEnumerable<EegEvent> Categories(double unit) =>
        from category in Xml("categories.xml").Children("cat")
        from segment in category.Below("seg")
        select new EegEvent(
            Numbers.Parse(segment.Text("evtBegin") ?? segment.Text("beginTime")) * unit ?? 0,
            0,
            category.Text("name") ?? ""
        );

    private static string Label(XElement sensor) =>
        sensor.Text("name") is { Length: > 0 } name && !name.Contains("ref", StringComparison.OrdinalIgnoreCase)
            ? name
            : $"E{sensor.Text("number")}";

    private static FilePoint Point(XElement sensor)
    {
        double Axis(string name) => Numbers.Parse(sensor.Text(name)) ?? double.NaN;
        string label = Label(sensor) switch
        {
            "Left periauricular point" => "LPA",
            "Right periauricular point" => "RPA",
            var other => other,
        };
        return FilePoint.Cartesian(label, Axis("x"), Axis("y"), Axis("z"));
    }

    private static DateTimeOffset? Time(string? text) =>
        DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time : null;

    private XElement? Xml(string name) => Find(name) is { } file ? SafeXml.Parse(TextFile.Read(file), file) : null;

    private string? Find(string name)
    {
        string? found = Array.Find(_files, file => Path.GetFileName(file).Equals(name, StringComparison.OrdinalIgnoreCase));
        if (found is not null)
            _companions.Add(found);
        return found;
    }
}
