using System.Globalization;
using System.Text;
using EegFoundation.Signals.Formats.Edf;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Writes recordings as continuous EDF+, in data records of one second.</summary>
public static class EdfWriter
{
    private const int DigitalLimit = short.MaxValue;

    /// <summary>Writes a recording and its annotations. Samples are rounded to 16 bits over each signal's own range.</summary>
    /// <exception cref="EegDataException">EDF cannot hold the recording whole; nothing is written.</exception>
    public static void Write(Recording recording, string path)
    {
        EegDataException Refused(string cause) => new($"{recording.Source} cannot be written as EDF: {cause}.");
        if (recording.Segments is not [{ DurationSeconds: >= 1 and var seconds }] || !IsWhole(seconds))
            throw Refused("it must be continuous and last a whole number of seconds");
        if (recording.Signals.FirstOrDefault(s => !IsWhole(s.SamplingRateHz)) is { } fractional)
            throw Refused($"\"{fractional.Label}\" must be sampled at a whole number of hertz");
        if (recording.Signals.FirstOrDefault(s => s.Label.Length > 16 || !Ascii.IsValid(s.Label + s.Unit)) is { } unspellable)
            throw Refused($"\"{unspellable.Label}\" needs a label of at most 16 ASCII characters and an ASCII unit");
        if (recording.Annotations.FirstOrDefault(e => e.Text.AsSpan().ContainsAny('\0', '\x14', '\x15')) is { } reserved)
            throw Refused($"the annotation at {reserved.OnsetSeconds} s must not hold the control characters 0, 20 and 21");

        // One above the peak, so that no sample looks saturated.
        double[] ranges =
        [
            .. recording.Signals.Select(
                (_, index) => Math.Floor(recording.Read(index).Select(Math.Abs).Aggregate(MathF.Max)) + 1.0
            ),
        ];
        if (!ranges.All(range => range < 1e7))
            throw Refused("its samples must be finite and below 10,000,000");

        byte[][] annotations = AnnotationRecords(recording.Annotations, (int)Math.Round(seconds));
        int annotationSamples = (annotations.Max(bytes => bytes.Length) + 1) / 2;
        AtomicFile.Write(path, stream =>
        {
            using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
            writer.Write(Encoding.ASCII.GetBytes(Header(recording, ranges, annotations.Length, annotationSamples)));
            using var reader = recording.OpenReader();
            float[][] buffers = [.. recording.Signals.Select(signal => new float[(int)Math.Round(signal.SamplingRateHz)])];
            foreach (var (record, text) in annotations.Index())
            {
                foreach (var (signal, buffer) in buffers.Index())
                {
                    reader.Read(signal, (long)record * buffer.Length, buffer);
                    foreach (float value in buffer)
                        writer.Write((short)Math.Round(value / ranges[signal] * DigitalLimit));
                }

                writer.Write(text);
                writer.Write(new byte[2 * annotationSamples - text.Length]);
            }
        });
    }

    private static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) < 1e-9;

    private static byte[][] AnnotationRecords(IEnumerable<EegEvent> events, int records)
    {
        var byRecord = events.ToLookup(e => (int)Math.Clamp(e.OnsetSeconds, 0, records - 1));
        static string List(EegEvent e) =>
            FormattableString.Invariant(
                $"{e.OnsetSeconds:+0.#######;-0.#######}\u0015{e.DurationSeconds:0.#######}\u0014{e.Text}\u0014\0"
            );
        return
        [
            .. Enumerable
                .Range(0, records)
                .Select(r => Encoding.UTF8.GetBytes($"+{r}\u0014\u0014\0" + string.Concat(byRecord[r].Select(List)))),
        ];
    }

    private static string Header(Recording recording, double[] ranges, int records, int annotationSamples)
    {
        object[][] signals =
        [
            .. recording.Signals.Zip(ranges, (signal, range) =>
                new object[]
                {
                    signal.Label,
                    "",
                    signal.Unit ?? "",
                    -range,
                    range,
                    -DigitalLimit,
                    DigitalLimit,
                    "",
                    Math.Round(signal.SamplingRateHz),
                    "",
                }
            ),
            ["EDF Annotations", "", "", -1, 1, short.MinValue, short.MaxValue, "", annotationSamples, ""],
        ];
        var start = recording.StartTime ?? new DateTime(1985, 1, 1);
        string date = recording.StartTime?.ToString("dd-MMM-yyyy", CultureInfo.InvariantCulture).ToUpperInvariant() ?? "X";
        (object Value, int Bytes)[] fields =
        [
            (0, 8),
            ("X X X X", 80),
            ($"Startdate {date} X X X", 80),
            (start.ToString("dd.MM.yyHH.mm.ss", CultureInfo.InvariantCulture), 16),
            (EdfHeader.BlockBytes * (signals.Length + 1), 8),
            ("EDF+C", 44),
            (records, 8),
            (1, 8),
            (signals.Length, 4),
            .. EdfHeader.SignalFieldBytes.SelectMany((bytes, field) => signals.Select(signal => (signal[field], bytes))),
        ];
        return string.Concat(
            fields.Select(field => Convert.ToString(field.Value, CultureInfo.InvariantCulture)!.PadRight(field.Bytes))
        );
    }
}
