using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Edf;

/// <summary>Reads EDF, EDF+, BDF and BDF+ (edfplus.info/specs).</summary>
internal static class EdfReader
{
    public static RecordingContent Read(string path, ReadOptions options)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        var header = new EdfHeader(file, path);
        var annotations = new EdfAnnotations(file, header);
        var described = header.Signals.Where(s => !s.IsAnnotations).Select(s => Describe(s, header, options)).ToArray();
        EdfDecoding[] decodings = [.. described.Select(d => d.Decoding)];
        Signal[] signals = [.. described.Select(d => d.Signal)];
        string fullPath = Path.GetFullPath(path);

        return new(signals, signals.Length > 0 ? annotations.Segments : [], () => new EdfSampleReader(fullPath, header, decodings))
        {
            StartTime = Math.Abs(annotations.FirstRecordSeconds) < 1e9 ? header.StartTime?.AddSeconds(annotations.FirstRecordSeconds) : null,
            Annotations = annotations.Events,
            Warnings =
            [
                .. header.Warnings,
                .. annotations.Warnings,
                .. signals.Where(s => s.Unusable is not null).GroupBy(s => s.Unusable)
                    .Select(same => $"Unusable, with {same.Key}: {Wording.Some(same.Select(s => s.Label))}."),
            ],
        };
    }

    private static (Signal Signal, EdfDecoding Decoding) Describe(EdfSignal stored, EdfHeader header, ReadOptions options)
    {
        double rate = stored.SamplesPerRecord / header.RecordSeconds;
        long count = stored.SamplesPerRecord * header.RecordCount;

        // BioSemi's triggers are the low 16 bits of the stored integer; the high byte is the amplifier's state.
        if (header.BytesPerSample == 3 && stored.Label.Equals("Status", StringComparison.OrdinalIgnoreCase))
            return (new(stored.Label, Signal.Code, rate, count), new(stored, Gain: 1, Offset: 0, Mask: 0xFFFF));

        var (unit, factor) = Units.Convert(stored.Unit, options.Unit);
        if (stored.DigitalMax == stored.DigitalMin || stored.SamplesPerRecord == 0)
        {
            string cause = stored.SamplesPerRecord == 0 ? "no samples" : "equal digital minimum and maximum";
            return (new(stored.Label, unit, rate, count) { Unusable = cause }, new(stored, Gain: 0, Offset: 0));
        }

        double gain = (stored.PhysicalMax - stored.PhysicalMin) / (stored.DigitalMax - stored.DigitalMin);
        var decoding = new EdfDecoding(stored, gain * factor, (stored.PhysicalMin - gain * stored.DigitalMin) * factor);
        var (one, other) = (decoding.Calibrate((int)stored.DigitalMin), decoding.Calibrate((int)stored.DigitalMax));
        return (new(stored.Label, unit, rate, count) { Limits = (Math.Min(one, other), Math.Max(one, other)) }, decoding);
    }
}
