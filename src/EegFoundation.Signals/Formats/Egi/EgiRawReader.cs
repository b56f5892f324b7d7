using System.Globalization;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Egi;

/// <summary>
/// Reads Net Station's simple binary format, continuous or segmented. All is big-endian, and each event code is a channel.
/// </summary>
internal sealed class EgiRawReader(string path, FileWindow file)
{
    private readonly List<string> _warnings = [];
    private long _position;

    public static RecordingContent Read(string path)
    {
        using var file = new FileWindow(path);
        return Recognises(file)
            ? new EgiRawReader(Path.GetFullPath(path), file).Content()
            : throw Limits.Damaged(path, $"it does not begin like an EGI file");
    }

    /// <summary>Cameras and many other programs write .raw files too.</summary>
    public static bool Recognises(string path)
    {
        using var file = new FileWindow(path);
        return Recognises(file);
    }

    private static bool Recognises(FileWindow file) => file.Length >= 4 && file.Read(0, 4) is [0, 0, 0, >= 2 and <= 7];

    private RecordingContent Content()
    {
        int version = Next(SampleType.Int32);
        string date = string.Join(' ', Enumerable.Range(0, 6).Select(_ => Next(SampleType.Int16)));
        int milliseconds = Math.Clamp(Next(SampleType.Int32), 0, 999);
        double rate = Limits.Rate(path, "the header", Next(SampleType.UInt16));
        int channels = Limits.ChannelCount(path, "the number of channels", Next(SampleType.Int16));
        var (_, bits, range) = (Next(SampleType.Int16), Next(SampleType.Int16), Next(SampleType.UInt16));

        bool isSegmented = version % 2 == 1;
        string[] categories = Texts(isSegmented ? Next(SampleType.UInt16) : 0, () => Next(SampleType.UInt8));
        int pieces = isSegmented ? Next(SampleType.UInt16) : 1,
            length = Next(SampleType.Int32);
        string[] codes = Texts(Next(SampleType.UInt16), () => 4);
        int width = Limits.ChannelCount(path, "the number of channels and event codes", channels + codes.Length);

        var type = new[] { SampleType.Int16, SampleType.Float32, SampleType.Float64 }[version / 2 - 1];
        long frame = (long)width * new SampleCoding(type).Bytes;
        var (blocks, events) = (new List<SampleBlock>(), new List<EegEvent>());
        for (int piece = 0; piece < pieces && length > 0 && _position + (isSegmented ? 6 : 0) + frame <= file.Length; piece++)
        {
            if (isSegmented && (Next(SampleType.Int16), Next(SampleType.Int32)) is var (category, _))
            {
                events.Add(
                    new(
                        (double)piece * length / rate,
                        length / rate,
                        categories.ElementAtOrDefault(category - 1) ?? $"{category}"
                    )
                );
            }

            blocks.Add(new(path, _position, type, Math.Min(length, (file.Length - _position) / frame)));
            _position += length * frame;
        }

        long samples = blocks.Sum(block => block.SampleCount);
        if (samples == 0)
            throw Limits.Damaged(path, $"it has no whole sample of {channels} channels");
        if (samples < (long)pieces * length)
            _warnings.Add($"The file is cut short: it holds {samples} of {(long)pieces * length} samples. Those were read.");

        // Without a range and a number of bits, the values are microvolts already.
        double gain = bits == 0 || range == 0 ? 1 : range / Math.Pow(2, bits);
        var open = BlockSampleReader.For(
            blocks,
            [.. Enumerable.Range(0, width).Select(c => c < channels ? gain : 1)],
            interleaved: true,
            bigEndian: true
        );
        var content = new RecordingContent(
            [
                .. Enumerable
                    .Range(1, channels)
                    .Select(c => new Signal($"E{c}", Signal.Microvolts, rate, samples) { Kind = ChannelKind.Eeg }),
            ],
            [new(0, samples / rate)],
            open
        )
        {
            StartTime =
                DateTime.TryParseExact(date, "yyyy M d H m s", CultureInfo.InvariantCulture, default, out var start)
                && start.Year < 9999
                    ? start.AddMilliseconds(milliseconds)
                    : null,
            Annotations = [.. events, .. Events(open, channels, codes, new("", Signal.Code, rate, samples))],
            Warnings = _warnings,
        };
        return isSegmented ? content.InEpochs(length, 0) : content;
    }

    private IEnumerable<EegEvent> Events(Func<ISampleReader> open, int first, string[] codes, Signal line) =>
        from channel in TriggerEvents.Pulses(open, [.. codes.Select((_, i) => (first + i, line))], _warnings).Index()
        from pulse in channel.Item
        select new EegEvent(
            pulse.Sample / line.SamplingRateHz,
            pulse.Length > 1 ? pulse.Length / line.SamplingRateHz : 0,
            codes[channel.Index]
        );

    private int Next(SampleType type)
    {
        var coding = new SampleCoding(type, BigEndian: true);
        return (int)coding.Stored(file.Read(_position, _position += coding.Bytes, margin: 256));
    }

    private string[] Texts(int count, Func<int> nextLength) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => nextLength())
                .Select(bytes => TextFile.DecodeField(file.Read(_position, _position += bytes, margin: 256))),
        ];
}
