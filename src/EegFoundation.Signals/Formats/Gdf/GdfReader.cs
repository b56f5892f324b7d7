using System.Runtime.InteropServices;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Gdf;

/// <summary>Reads GDF 1 and 2 (Schlögl, arXiv cs/0608052).</summary>
internal sealed class GdfReader
{
    private const int BlockBytes = 256;
    private const int VoltCode = 4256;
    private const string NewSegment = "32766";

    // An entry of this type holds a sample of a channel without a regular rate.
    private const int SparseSample = 0x7FFF;

    private readonly string _path;
    private readonly FileWindow _file;
    private readonly List<string> _warnings = [];
    private readonly double _version;
    private readonly byte[] _header;
    private readonly int _channels;

    private GdfReader(string path, FileWindow file)
    {
        (_path, _file, _header) = (path, file, file.Read(0, BlockBytes).ToArray());
        _version = (_header.AsSpan().StartsWith("GDF"u8) ? Numbers.Parse(TextFile.DecodeField(_header.AsSpan(3, 5))) : null)
            ?? throw Limits.Damaged(path, $"it does not begin like a GDF file");
        if (_version >= 3)
        {
            throw new EegDataException(
                $"{path} is GDF {Numbers.Write(_version)}, and only GDF 1 and 2 are read. Export it as GDF 2."
            );
        }

        _channels = Limits.ChannelCount(path, "the number of signals", IsVersion2 ? At<ushort>(252) : At<uint>(252));
        _header = file.Read(0, BlockBytes * (_channels + 1)).ToArray();
    }

    private bool IsVersion2 => _version >= 1.9;

    public static RecordingContent Read(string path)
    {
        using var file = new FileWindow(path);
        return new GdfReader(path, file).Content();
    }

    private RecordingContent Content()
    {
        long dataStart = IsVersion2 ? At<ushort>(184) * (long)BlockBytes : At<long>(184);
        if (dataStart < _header.Length || dataStart > _file.Length)
        {
            throw Limits.Damaged(
                _path,
                $"the header size is {dataStart}, but {_channels} signals need {_header.Length} and the file has {_file.Length} bytes"
            );
        }

        double recordSeconds = _version >= 2.21 ? At<double>(244) : (double)At<uint>(244) / At<uint>(248);
        long[] recordOffsets = new long[_channels + 1];
        for (int c = 0; c < _channels; c++)
            recordOffsets[c + 1] = recordOffsets[c] + (long)Field<uint>(216, c) * new SampleCoding(TypeOf(c)).Bytes;
        long recordBytes = recordOffsets[^1],
            stated = At<long>(236);
        long present = recordBytes == 0 ? 0 : (_file.Length - dataStart) / recordBytes,
            records = stated < 0 ? present : Math.Min(stated, present);
        if (records == 0)
            throw Limits.Damaged(_path, $"it has no whole data record of {recordBytes} bytes");
        if (stated != records)
        {
            _warnings.Add(
                $"The header gives {stated} as the number of data records, but the file holds {records}. Those were read, without events."
            );
        }

        var described = Enumerable.Range(0, _channels).Select(c => Describe(c, recordSeconds, records)).ToArray();
        var fastest = described.MaxBy(d => d.Signal.SamplingRateHz).Signal;
        var events = stated == records ? Events(dataStart + records * recordBytes, fastest.SamplingRateHz) : [];

        // Breaks are kept only where every signal has a sample there, which one shared rate ensures.
        var breaks = events
            .Where(e => e.Text == NewSegment && described.All(d => d.Signal.SampleCount == fastest.SampleCount))
            .Select(e => (long)Math.Round(e.OnsetSeconds * fastest.SamplingRateHz));
        var stored = described.Select(
            (d, c) => new StoredSignal(d.Coding, dataStart + recordOffsets[c], Field<uint>(216, c), recordBytes)
        );
        return new(
            [.. described.Select(d => d.Signal)],
            RecordingContent.SplitAt(breaks, fastest.SampleCount, fastest.SamplingRateHz),
            StridedSampleReader.For(_path, stored)
        )
        {
            Annotations = events,
            Points = IsVersion2
                ? new(
                    [.. described.Select((d, c) => Point(d.Signal.Label, BlockBytes + 224 * _channels + 12 * c))],
                    FilePoints.Xyz
                )
                : null,
            Warnings = _warnings,
        };
    }

    private (Signal Signal, SampleCoding Coding) Describe(int c, double recordSeconds, long records)
    {
        string label = Text(0, 16, c);
        long perRecord = Field<uint>(216, c);
        double rate = perRecord == 0 ? 0 : Limits.Rate(_path, $"the record duration of \"{label}\"", perRecord / recordSeconds);
        var signal = new Signal(label, UnitOf(c), rate, perRecord * records);

        var (low, high) = IsVersion2
            ? (Field<double>(120, c), Field<double>(128, c))
            : (Field<long>(120, c), Field<long>(128, c));
        var coding = SampleCoding.Calibrated(TypeOf(c), Field<double>(104, c), Field<double>(112, c), low, high);
        return double.IsFinite(coding.Gain + coding.Offset)
            ? (signal with { Limits = coding.Limits(low, high), LimitsMeanMissing = true }, coding)
            : (signal with { Unusable = "no valid digital and physical range" }, new(TypeOf(c), Gain: 0));
    }

    /// <summary>GDF 2 codes a unit as in ISO 11073, with a decimal prefix in the low five bits; its text is obsolete.</summary>
    private string UnitOf(int c) =>
        !IsVersion2
            ? Text(96, 8, c)
            : (Field<ushort>(102, c) - VoltCode) switch
            {
                0 => "V",
                18 => "mV",
                19 => "uV",
                20 => "nV",
                _ => Text(96, 6, c),
            };

    private SampleType TypeOf(int c) =>
        Field<uint>(220, c) switch
        {
            1 => SampleType.Int8,
            0 or 2 => SampleType.UInt8,
            3 => SampleType.Int16,
            4 => SampleType.UInt16,
            5 => SampleType.Int32,
            6 => SampleType.UInt32,
            7 => SampleType.Int64,
            8 => SampleType.UInt64,
            16 => SampleType.Float32,
            17 => SampleType.Float64,
            279 => SampleType.Int24,
            535 => SampleType.UInt24,
            var other => throw Limits.Damaged(_path, $"the sample type of \"{Text(0, 16, c)}\" is {other}, which is not read"),
        };

    /// <summary>The table stores its columns one after the other: positions from 1, codes, and in mode 3 channels and durations.</summary>
    private EegEvent[] Events(long start, double signalRate)
    {
        if (start == _file.Length)
            return [];
        byte[] head = start + 8 <= _file.Length ? _file.Read(start, start + 8).ToArray() : new byte[8];
        int threeBytes = head[1] | (head[2] << 8) | (head[3] << 16);
        var (count, rate) =
            _version >= 1.94
                ? ((long)threeBytes, (double)BitConverter.ToSingle(head, 4))
                : (BitConverter.ToUInt32(head, 4), threeBytes);
        bool hasDurations = (head[0] & 2) != 0;
        long end = start + 8 + count * (hasDurations ? 12 : 6);
        if (head[0] is not (1 or 3 or 5 or 7) || end > _file.Length)
        {
            _warnings.Add($"The event table is cut short or damaged (mode {head[0]}, {count} events), and was not read.");
            return [];
        }

        if (!(rate > 0 && double.IsFinite(rate)))
            rate = signalRate;
        byte[] table = _file.Read(start + 8, end).ToArray();
        int n = (int)count;
        return
        [
            .. Enumerable
                .Range(0, n)
                .Where(i => BitConverter.ToUInt16(table, 4 * n + 2 * i) != SparseSample)
                .Select(i => new EegEvent(
                    (BitConverter.ToUInt32(table, 4 * i) - 1.0) / rate,
                    hasDurations ? BitConverter.ToUInt32(table, 8 * n + 4 * i) / rate : 0,
                    Numbers.Write(BitConverter.ToUInt16(table, 4 * n + 2 * i))
                )),
        ];
    }

    private FilePoint Point(string label, int offset) =>
        FilePoint.Cartesian(label, At<float>(offset), At<float>(offset + 4), At<float>(offset + 8));

    private T At<T>(int offset)
        where T : unmanaged => MemoryMarshal.Read<T>(_header.AsSpan(offset));

    /// <summary>A field that would begin at <paramref name="offset"/> for one signal; each field is stored for all signals in turn.</summary>
    private T Field<T>(int offset, int c)
        where T : unmanaged => At<T>(BlockBytes + offset * _channels + c * Marshal.SizeOf<T>());

    private string Text(int offset, int bytes, int c) =>
        TextFile.DecodeField(_header.AsSpan(BlockBytes + offset * _channels + c * bytes, bytes));
}
