using System.Globalization;
using System.Runtime.InteropServices;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>
/// Reads Neuroscan's continuous format (paulbourke.net/dataformats/eeg): a header, one for each channel, samples, events.
/// </summary>
internal sealed class CntReader
{
    private const int SetupBytes = 900,
        ChannelBytes = 75;
    private const int Rejects = 0xC,
        Accepts = 0xD;

    private readonly string _path;
    private readonly FileWindow _file;
    private readonly byte[] _header;
    private readonly int _channels;
    private readonly List<string> _warnings = [];

    private CntReader(string path, FileWindow file)
    {
        (_path, _file, _header) = (path, file, file.Read(0, Math.Min(file.Length, 4)).ToArray());
        if (_header.AsSpan().StartsWith("RIFF"u8) || _header.AsSpan().StartsWith("RF64"u8))
            throw new EegDataException($"{path} is ANT Neuro's .cnt, not Neuroscan's. Export it as BrainVision or EDF.");
        _header = file.Read(0, SetupBytes).ToArray();
        _channels = Limits.ChannelCount(path, "the number of channels", At<ushort>(370));
        _header = file.Read(0, SetupBytes + ChannelBytes * _channels).ToArray();
    }

    public static RecordingContent Read(string path)
    {
        using var file = new FileWindow(path);
        return new CntReader(path, file).Content();
    }

    private RecordingContent Content()
    {
        double rate = Limits.Rate(_path, "the header", At<ushort>(376));

        // The table's place is written in 32 bits, which large files overflow.
        long table = At<uint>(886) + Math.Max(0, (_file.Length - At<uint>(886)) >> 32 << 32);
        bool hasTable = table > _header.Length && table + 9 <= _file.Length;
        if (!hasTable)
        {
            _warnings.Add(
                $"The file is cut short or was not closed: its events would lie at byte {table} of {_file.Length}. It has none."
            );
        }

        long bytes = (hasTable ? table : _file.Length) - _header.Length;
        var type = TypeOf(table > _header.Length ? table - _header.Length : bytes, bytes);

        // Older amplifiers write blocks of so many bytes of each channel in turn.
        int size = new SampleCoding(type).Bytes;
        long run = Math.Max(1, At<int>(894) / size),
            samples = bytes / (run * size * _channels) * run;
        if (At<int>(864) is var stated && stated < samples && stated > 0.9 * samples)
            samples = stated;
        if (samples == 0)
            throw Limits.Damaged(_path, $"it has no whole sample of {_channels} channels");

        var codings = Enumerable
            .Range(0, _channels)
            .Select(c =>
            {
                double gain = At<float>(Field(c, 59)) * (double)At<float>(Field(c, 71)) / 204.8;
                return new SampleCoding(type, gain, -gain * At<short>(Field(c, 47)));
            })
            .ToArray();
        return new(
            [
                .. codings.Select(
                    (coding, c) =>
                        new Signal(TextFile.DecodeField(_header.AsSpan(Field(c, 0), 10)), Signal.Microvolts, rate, samples)
                        {
                            IsBad = _header[Field(c, 14)] != 0,
                            Limits = type == SampleType.Int16 ? coding.Limits(-short.MaxValue, short.MaxValue) : null,
                        }
                ),
            ],
            [new(0, samples / rate)],
            StridedSampleReader.For(
                _path,
                codings.Select(
                    (coding, c) => new StoredSignal(coding, _header.Length + c * run * size, run, run * size * _channels)
                )
            )
        )
        {
            StartTime = DateTime.TryParseExact(
                $"{TextFile.DecodeField(_header.AsSpan(225, 10))} {TextFile.DecodeField(_header.AsSpan(235, 12))}",
                ["M/d/yy H:mm:ss", "M/d/yyyy H:mm:ss"],
                CultureInfo.InvariantCulture,
                default,
                out var start
            )
                ? start
                : null,
            Annotations = hasTable ? Events(table, size * _channels, rate, samples / rate) : [],
            Warnings = _warnings,
        };
    }

    /// <summary>
    /// No field tells 16 bits from 32, and the number of samples is often wrong. Where it does not fit the data, the samples
    /// tell:
    /// in 32 bits, every second word is a high one, and hardly changes.
    /// </summary>
    private SampleType TypeOf(long statedBytes, long presentBytes)
    {
        double size = statedBytes / ((double)At<int>(864) * _channels);
        if (size is 2 or 4)
            return size == 2 ? SampleType.Int16 : SampleType.Int32;

        var words = MemoryMarshal.Cast<byte, short>(_file.Read(_header.Length, _header.Length + Math.Min(presentBytes, 1 << 20)));
        double[] change = [0, 0];
        for (int i = 2 * _channels; i < words.Length; i++)
            change[i % 2] += Math.Min(1000, Math.Abs(words[i] - words[i - 2 * _channels]));
        bool isWide = change[1] < change[0] / 8;
        _warnings.Add(
            $"The header's number of samples does not fit the data, which look like {(isWide ? 32 : 16)} bits and were read so."
        );
        return isWide ? SampleType.Int32 : SampleType.Int16;
    }

    /// <summary>
    /// An event is a stimulus code, a key, a response with a mark to accept or reject, and a place in the file.
    /// </summary>
    private List<EegEvent> Events(long table, int frameBytes, double rate, double seconds)
    {
        byte[] head = _file.Read(table, table + 9).ToArray();
        long stated = BitConverter.ToUInt32(head, 1),
            length = Math.Min(stated, _file.Length - table - 9);
        if (head[0] is not (1 or 2 or 3) || length < stated)
            _warnings.Add($"The event table is cut short or damaged (type {head[0]}, {stated} bytes), so events are missing.");
        if (head[0] is not (1 or 2 or 3))
            return [];

        var events = new List<EegEvent>();
        int size = head[0] == 1 ? 8 : 19;
        double? rejectedFrom = null;
        long lastPlace = 0;
        foreach (byte[] entry in _file.Read(table + 9, table + 9 + length / size * size).ToArray().Chunk(size))
        {
            long place = BitConverter.ToUInt32(entry, 4) * (head[0] == 3 ? (long)frameBytes : 1);
            while (place < lastPlace - int.MaxValue && _file.Length > uint.MaxValue)
                place += 1L << 32;
            lastPlace = place;

            // The place is the one after the event's sample.
            double onset = Math.Max(0, (place - _header.Length) / frameBytes - 1) / rate;
            var (code, key, response, mark) = (BitConverter.ToUInt16(entry), entry[2], entry[3] & 0xF, entry[3] >> 4);
            if (mark == Rejects)
                rejectedFrom ??= onset;
            if (mark == Accepts && rejectedFrom is { } from)
            {
                events.Add(new(from, onset - from, "BAD_rejected"));
                rejectedFrom = null;
            }

            if (code != 0 || response != 0 || key != 0 || mark is not (Rejects or Accepts))
            {
                events.Add(
                    new(
                        onset,
                        0,
                        code == 0 && response != 0 ? $"response {response}"
                            : code == 0 && key != 0 ? $"key {key}"
                            : $"{code}"
                    )
                );
            }
        }

        if (rejectedFrom is { } open)
            events.Add(new(open, seconds - open, "BAD_rejected"));
        return events;
    }

    private static int Field(int channel, int offset) => SetupBytes + ChannelBytes * channel + offset;

    private T At<T>(int offset)
        where T : unmanaged => MemoryMarshal.Read<T>(_header.AsSpan(offset));
}
