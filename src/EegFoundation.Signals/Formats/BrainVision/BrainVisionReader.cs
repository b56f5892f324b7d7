using System.Globalization;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.BrainVision;

/// <summary>Reads a BrainVision .vhdr with its data and marker files.</summary>
internal sealed class BrainVisionReader(IniFile header)
{
    private const string Common = "Common Infos";
    private const string BinaryInfos = "Binary Infos";

    private readonly string _path = header.Path;
    private readonly List<string> _warnings = [];

    public static RecordingContent Read(string path) => new BrainVisionReader(new(path)).Content();

    private RecordingContent Content()
    {
        header.Choose(Common, "DataType", "TIMEDOMAIN");
        int count = Limits.ChannelCount(_path, "NumberOfChannels", header.Number(Common, "NumberOfChannels") ?? 0);
        double rate = Limits.Rate(_path, "SamplingInterval", 1e6 / header.Number(Common, "SamplingInterval") ?? 0);
        var listed = header.Numbered("Channel Infos", "Ch").ToLookup(entry => entry.Number, entry => entry.Fields);
        if (listed.Count != count || Enumerable.Range(1, count).Any(number => listed[number].Count() != 1))
        {
            throw Limits.Damaged(
                _path,
                $"NumberOfChannels is {count}, but [Channel Infos] does not list Ch1 to Ch{count} once each"
            );
        }

        string[][] channels = [.. Enumerable.Range(1, count).Select(number => listed[number].Single())];
        double[] resolutions =
        [
            .. channels.Select(fields =>
                header.Number(fields.ElementAtOrDefault(2)?.Trim(), $"the resolution of \"{fields[0]}\"", whenEmpty: 1)
            ),
        ];

        string? named = header.Text(Common, "DataFile");
        string data = Companions.Find(_path, named, ".eeg", _warnings) ?? throw Companions.Missing(_path, named);
        bool vectorized = header.Choose(Common, "DataOrientation", "MULTIPLEXED", "VECTORIZED") == 1;
        var (samples, open, limits) =
            header.Choose(Common, "DataFormat", "BINARY", "ASCII") == 0
                ? OpenBinary(data, resolutions, vectorized)
                : OpenAscii(data, resolutions, vectorized);
        if (samples == 0)
            throw Limits.Damaged(_path, $"its data file {Path.GetFileName(data)} holds no whole sample");
        if (header.Number(Common, "DataPoints") is > 0 and var stated && stated != samples)
        {
            _warnings.Add(
                FormattableString.Invariant($"DataPoints is {stated}, but the data file holds {samples}. Those were read.")
            );
        }

        Signal[] signals =
        [
            .. channels.Select(
                (fields, c) =>
                    new Signal(
                        fields[0].Trim(),
                        fields.ElementAtOrDefault(3)?.Trim() is { Length: > 0 } unit ? unit : Signal.Microvolts,
                        rate,
                        samples
                    )
                    {
                        Limits = limits(c),
                    }
            ),
        ];
        return WithMarkers(
            new(signals, [new(0, samples / rate)], open) { Points = Coordinates(signals), Companions = [data] },
            rate
        ) with
        {
            Warnings = _warnings,
        };
    }

    private (long Samples, Func<ISampleReader> Open, Func<int, (float, float)?> Limits) OpenBinary(
        string data,
        double[] resolutions,
        bool vectorized
    )
    {
        var type = new[] { SampleType.Int16, SampleType.UInt16, SampleType.Int32, SampleType.Float32 }[
            header.Choose(BinaryInfos, "BinaryFormat", "INT_16", "UINT_16", "INT_32", "IEEE_FLOAT_32")
        ];
        var coding = new SampleCoding(type, BigEndian: header.Choose(BinaryInfos, "UseBigEndianOrder", "NO", "YES") == 1);
        header.Choose(BinaryInfos, "SegmentHeaderSize", "0");
        header.Choose(BinaryInfos, "ChannelOffset", "0");
        long Skipped(string key) => (long)Math.Clamp(header.Number(BinaryInfos, key) ?? 0, 0, int.MaxValue);

        long start = Skipped("DataOffset"),
            bytes = Math.Max(0, InputFile.Length(data) - start - Skipped("TrailerSize"));
        var (samples, spare) = Math.DivRem(bytes, resolutions.Length * coding.Bytes);

        // Channels that follow each other cannot be found in a file of the wrong length.
        if (vectorized && (spare > 0 || (header.Number(Common, "DataPoints") is > 0 and var stated && stated != samples)))
        {
            throw Limits.Damaged(
                _path,
                $"its vectorized data file has {bytes} bytes, which is not {resolutions.Length} channels of DataPoints={header.Text(Common, "DataPoints")}"
            );
        }

        if (spare > 0)
            _warnings.Add($"The data file is cut short; its last {spare} bytes are no whole sample and were not read.");

        SampleCoding[] codings = [.. resolutions.Select(resolution => coding with { Gain = resolution })];
        var stored = codings.Select(
            (each, c) =>
                vectorized
                    ? StoredSignal.Consecutive(each, start, c, samples)
                    : StoredSignal.Interleaved(each, start, c, codings.Length)
        );
        return (
            samples,
            StridedSampleReader.For(data, stored),
            c => type == SampleType.Int16 ? codings[c].Limits(-short.MaxValue, short.MaxValue) : null
        );
    }

    private (long Samples, Func<ISampleReader> Open, Func<int, (float, float)?> Limits) OpenAscii(
        string data,
        double[] resolutions,
        bool vectorized
    )
    {
        int Skip(string key) => (int)Math.Max(0, header.Number("ASCII Infos", key) ?? 0);
        var ascii = new AsciiData(data, resolutions, vectorized, Skip("SkipLines"), Skip("SkipColumns"));
        float[][] samples = ascii.Read(_warnings);
        return (samples[0].Length, MemorySampleReader.Reloading(data, samples, () => ascii.Read([])), _ => null);
    }

    private FilePoints Coordinates(Signal[] signals) =>
        new(
            [
                .. header
                    .Numbered("Coordinates", "Ch")
                    .Where(entry => entry.Number >= 1 && entry.Number <= signals.Length)
                    .Select(entry =>
                    {
                        double Value(int field) =>
                            header.Number(
                                entry.Fields.ElementAtOrDefault(field),
                                $"a coordinate of Ch{entry.Number}",
                                whenEmpty: 0
                            );
                        return FilePoint.Spherical(signals[entry.Number - 1].Label, Value(0), Value(1), Value(2));
                    }),
            ],
            FilePoints.RadiusThetaPhi
        );

    private RecordingContent WithMarkers(RecordingContent content, double rate)
    {
        string? named = header.Text(Common, "MarkerFile");
        var file = Companions.Find(_path, named, ".vmrk", _warnings) is { } path ? new IniFile(path) : null;
        if (file is null && named is not null)
            _warnings.Add($"The marker file {named} is not there, so the recording has no events.");

        // Positions count from 1.
        var markers = (file?.Numbered("Marker Infos", "Mk") ?? [])
            .Select(entry =>
                entry.Fields.Length < 3
                    ? throw Limits.Damaged(
                        file!.Path,
                        $"Mk{entry.Number} is \"{string.Join(',', entry.Fields)}\", which has no position"
                    )
                    : (
                        Type: entry.Fields[0],
                        Text: $"{entry.Fields[0]}/{entry.Fields[1]}",
                        Date: entry.Fields.ElementAtOrDefault(5),
                        Sample: file!.Number(entry.Fields[2], $"the position of Mk{entry.Number}", whenEmpty: 1) - 1,
                        Channel: Numbers.Parse(entry.Fields.ElementAtOrDefault(4)) ?? 0,
                        Size: file.Number(entry.Fields.ElementAtOrDefault(3), $"the size of Mk{entry.Number}", whenEmpty: 0)
                    )
            )
            .ToArray();
        var starts = markers.Where(marker => marker.Type.Equals("New Segment", StringComparison.OrdinalIgnoreCase)).ToArray();

        content = (file is null ? content : content.From(file.Path)) with
        {
            Annotations =
            [
                .. markers.Select(marker =>
                    FileMarks.Confined(
                        new(marker.Sample / rate, marker.Size / rate, marker.Text),
                        content.Signals.Where((_, c) => c + 1 == marker.Channel).Select(signal => signal.Label)
                    )
                ),
            ],
            StartTime = DateTime.TryParseExact(
                starts.FirstOrDefault().Date?.Trim(),
                "yyyyMMddHHmmssffffff",
                CultureInfo.InvariantCulture,
                default,
                out var start
            )
                ? start
                : null,
        };
        bool segmented = header.Text(Common, "SegmentationType")?.ToUpperInvariant() is "MARKERBASED" or "FIXTIME";
        return segmented && header.Number(Common, "SegmentDataPoints") is >= 1 and var length
            ? content.InEpochs((int)length, 0 - markers.FirstOrDefault(marker => marker.Type == "Time 0").Sample % length / rate)
            : content;
    }
}
