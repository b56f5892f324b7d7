using System.Text.Unicode;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Edf;

/// <summary>The time-stamped annotation lists of EDF+, which also tell when each data record starts.</summary>
internal sealed class EdfAnnotations
{
    private const char FieldEnd = '\x14';
    private const char DurationMark = '\x15';

    private readonly EdfHeader _header;
    private readonly List<EegEvent> _events = [];
    private readonly List<Segment> _segments = [];
    private readonly List<string> _warnings = [];

    public EdfAnnotations(Stream file, EdfHeader header)
    {
        _header = header;
        var lists = header
            .Signals.Where(signal => signal.IsAnnotations)
            .Select(signal => (signal.ByteOffset, Bytes: new byte[signal.SamplesPerRecord * header.BytesPerSample]))
            .ToArray();
        if (lists.Length == 0)
        {
            if (header.IsDiscontinuous)
                throw header.Damaged($"it is marked as discontinuous but has no annotation signal to time its records");
            _segments.Add(new(0, header.RecordCount * header.RecordSeconds));
            return;
        }

        for (long record = 0; record < header.RecordCount; record++)
        {
            double? recordStart = null;
            foreach (var (index, (offset, bytes)) in lists.Index())
            {
                file.Position = header.HeaderBytes + record * header.RecordBytes + offset;
                file.ReadExactly(bytes);
                double? timeKeeping = ParseLists(bytes);
                if (index == 0)
                    recordStart = timeKeeping;
            }

            if (record == 0)
                FirstRecordSeconds = recordStart ?? 0;
            AddRecord(record, recordStart - FirstRecordSeconds);
        }
    }

    /// <summary>The fraction of a second by which the first sample follows the header's start time.</summary>
    public double FirstRecordSeconds { get; }

    public IReadOnlyList<EegEvent> Events =>
        [.. _events.Select(e => e with { OnsetSeconds = e.OnsetSeconds - FirstRecordSeconds })];

    public IReadOnlyList<Segment> Segments => _segments;

    public IEnumerable<string> Warnings => _warnings;

    /// <summary>Adds the events of one signal's bytes, and returns the time-keeping onset if they begin with one.</summary>
    private double? ParseLists(ReadOnlySpan<byte> bytes)
    {
        double? timeKeeping = null;
        bytes = bytes.TrimEnd((byte)0);
        foreach (var range in bytes.Split((byte)0))
        {
            if (bytes[range].IsEmpty)
                continue;
            if (!Utf8.IsValid(bytes[range]))
                Warn("Annotations are not UTF-8, as EDF+ requires; they were read as Latin-1.");
            string[] fields = TextFile.Decode(bytes[range]).Split(FieldEnd);
            string[] timing = fields[0].Split(DurationMark);
            if (
                fields.Length < 2
                || Numbers.Parse(timing[0]) is not { } onset
                || (timing is [_, { Length: > 0 } given] ? Numbers.Parse(given) : 0) is not { } duration
            )
            {
                Warn("Some annotations have no valid time and were left out.");
                continue;
            }

            if (range.Start.Value == 0 && fields[1].Length == 0)
                timeKeeping = onset;
            _events.AddRange(fields.Skip(1).Where(text => text.Length > 0).Select(text => new EegEvent(onset, duration, text)));
        }

        return timeKeeping;
    }

    private void AddRecord(long record, double? start)
    {
        double seconds = _header.RecordSeconds;
        if (record == 0)
        {
            _segments.Add(new(0, seconds));
            return;
        }

        var last = _segments[^1];
        double gap = start - (last.OnsetSeconds + last.DurationSeconds) ?? 0;
        double halfSample = seconds / 2 / Math.Max(1, _header.Signals.Max(s => s.IsAnnotations ? 0 : s.SamplesPerRecord));
        if (_header.IsDiscontinuous && seconds > 0)
        {
            if (start is null)
                throw _header.Damaged($"data record {record + 1} of this discontinuous file has no start time");
            if (gap < -halfSample)
                throw _header.Damaged($"data record {record + 1} starts at {start} s, before the one before it ends");
        }

        // Records of a continuous file carry rounded times, so only a jump of half a record counts as a gap there.
        if (seconds > 0 && gap > (_header.IsDiscontinuous ? halfSample : Math.Max(seconds / 2, 1)))
        {
            if (!_header.IsDiscontinuous)
                Warn("The file is marked as continuous, but its records' times have gaps. The gaps were kept.");
            _segments.Add(new(start!.Value, seconds));
        }
        else
        {
            _segments[^1] = last with
            {
                DurationSeconds = seconds == 0 ? 0 : (Math.Round(last.DurationSeconds / seconds) + 1) * seconds,
            };
        }
    }

    private void Warn(string warning)
    {
        if (!_warnings.Contains(warning))
            _warnings.Add(warning);
    }
}
