using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Edf;

/// <summary>Reads EDF, EDF+, BDF and BDF+ (edfplus.info/specs).</summary>
internal static class EdfReader
{
    public static RecordingContent Read(string path)
    {
        using var file = InputFile.Open(path);
        var header = new EdfHeader(file, path);
        var annotations = new EdfAnnotations(file, header);
        var described = header.Signals.Where(s => !s.IsAnnotations).Select(s => Describe(s, header, path)).ToArray();
        if (described.Length == 0 && annotations.Events.Count == 0)
            throw Limits.Damaged(path, $"it has neither channels nor annotations");

        return new(
            [.. described.Select(d => d.Signal)],
            described.Length > 0 ? annotations.Segments : [],
            StridedSampleReader.For(path, described.Select(d => d.Stored))
        )
        {
            StartTime =
                Math.Abs(annotations.FirstRecordSeconds) < 1e8 && header.StartTime?.Year is > 10 and < 9990
                    ? header.StartTime?.AddSeconds(annotations.FirstRecordSeconds)
                    : null,
            Annotations = annotations.Events,
            Warnings = [.. header.Warnings, .. annotations.Warnings],
        };
    }

    private static (Signal Signal, StoredSignal Stored) Describe(EdfSignal field, EdfHeader header, string path)
    {
        double rate =
            field.SamplesPerRecord == 0
                ? 0
                : Limits.Rate(path, $"the record duration of \"{field.Label}\"", field.SamplesPerRecord / header.RecordSeconds);
        var signal = new Signal(field.Label, field.Unit, rate, field.SamplesPerRecord * header.RecordCount);
        StoredSignal Stored(SampleCoding coding) =>
            new(coding, header.HeaderBytes + field.ByteOffset, field.SamplesPerRecord, header.RecordBytes);

        var type = header.BytesPerSample == 3 ? SampleType.Int24 : SampleType.Int16;
        if (type == SampleType.Int24 && field.Label.Equals("Status", StringComparison.OrdinalIgnoreCase))
            return (signal with { Unit = Signal.Code, Kind = ChannelKind.Trigger }, Stored(new(SampleType.StatusWord)));
        if (field.DigitalMax == field.DigitalMin)
            return (signal with { Unusable = "equal digital minimum and maximum" }, Stored(new(type, Gain: 0)));

        var coding = SampleCoding.Calibrated(type, field.PhysicalMin, field.PhysicalMax, field.DigitalMin, field.DigitalMax);
        return (signal with { Limits = coding.Limits(field.DigitalMin, field.DigitalMax) }, Stored(coding));
    }
}
