using System.Globalization;
using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Formats.Edf;

/// <summary>One signal's header fields, and where its bytes lie in a data record.</summary>
internal sealed record EdfSignal(
    string Label,
    string Unit,
    double PhysicalMin,
    double PhysicalMax,
    double DigitalMin,
    double DigitalMax,
    int SamplesPerRecord,
    int ByteOffset
)
{
    public bool IsAnnotations => IsAnnotationLabel(Label);

    public static bool IsAnnotationLabel(string label) => label is "EDF Annotations" or "BDF Annotations";
}

/// <summary>The header of an EDF, EDF+ or BDF file, checked against the file's length.</summary>
internal sealed partial class EdfHeader
{
    public const int BlockBytes = 256;

    /// <summary>Label, transducer, unit, physical and digital limits, prefiltering, samples per record, reserved.</summary>
    public static readonly int[] SignalFieldBytes = [16, 80, 8, 8, 8, 8, 8, 80, 8, 32];

    private readonly string _path;
    private readonly List<string> _warnings = [];

    public EdfHeader(Stream file, string path)
    {
        _path = path;
        if (file.Length < BlockBytes)
            throw Damaged($"it has {file.Length} bytes, fewer than a header");
        byte[] main = new byte[BlockBytes];
        file.ReadExactly(main);

        string version = Text(main.AsSpan(0, 8));
        bool saysBiosemi = version.EndsWith("BIOSEMI", StringComparison.OrdinalIgnoreCase);
        bool isOdd = version != "0" && !saysBiosemi;
        BytesPerSample =
            saysBiosemi || (isOdd && (main[0] == 0xFF || Text(main.AsSpan(192, 5)) is "24BIT" or "BDF+C" or "BDF+D")) ? 3 : 2;

        // Some headsets write a date as the version. That the header's size fits its signals tells the format as well.
        if (
            isOdd
            && BlockBytes * (Numbers.Parse(Text(main.AsSpan(252, 4))) + 1 ?? -1) != Numbers.Parse(Text(main.AsSpan(184, 8)))
        )
        {
            throw Damaged($"it does not begin like an EDF or BDF file");
        }

        if (isOdd)
            _warnings.Add($"The version field is \"{version}\"; the file was read as {(BytesPerSample == 3 ? "BDF" : "EDF")}.");
        StartTime = ParseStart(Text(main.AsSpan(168, 8)), Text(main.AsSpan(176, 8)), Text(main.AsSpan(88, 80)));
        IsDiscontinuous = Text(main.AsSpan(192, 5)) is "EDF+D" or "BDF+D";
        RecordSeconds = Number(Text(main.AsSpan(244, 8)), "the duration of a data record");

        int signalCount = Count(Text(main.AsSpan(252, 4)), "the number of signals");
        HeaderBytes = BlockBytes * (signalCount + 1L);
        if (signalCount == 0 || HeaderBytes > file.Length)
            throw Damaged($"the number of signals is {signalCount}, but the file has {file.Length} bytes");
        if (Count(Text(main.AsSpan(184, 8)), "the header size") is var stated && stated != HeaderBytes)
            throw Damaged($"the header size is {stated}, but {signalCount} signals need {HeaderBytes} bytes");

        byte[] fields = new byte[HeaderBytes - BlockBytes];
        file.ReadExactly(fields);
        (Signals, RecordBytes) = ParseSignals(fields, signalCount);
        if (RecordSeconds < 0 || (RecordSeconds == 0 && Signals.Any(signal => !signal.IsAnnotations)))
            throw Damaged($"the duration of a data record is {RecordSeconds} s, so the signals have no sampling rate");
        RecordCount = CountRecords(
            (long)Number(Text(main.AsSpan(236, 8)), "the number of data records"),
            file.Length - HeaderBytes
        );
    }

    public int BytesPerSample { get; }

    public DateTime? StartTime { get; }

    public bool IsDiscontinuous { get; }

    public double RecordSeconds { get; }

    public long HeaderBytes { get; }

    public int RecordBytes { get; }

    public long RecordCount { get; }

    public IReadOnlyList<EdfSignal> Signals { get; }

    public IReadOnlyList<string> Warnings => _warnings;

    public EegDataException Damaged(FormattableString cause) => Limits.Damaged(_path, cause);

    private static string Text(ReadOnlySpan<byte> field) => TextFile.Decode(field).Replace('\0', ' ').Trim();

    private (EdfSignal[], int) ParseSignals(byte[] fields, int count)
    {
        var signals = new EdfSignal[count];
        long offset = 0;
        for (int i = 0; i < count; i++)
        {
            string Field(int field) =>
                Text(
                    fields.AsSpan(SignalFieldBytes[..field].Sum() * count + i * SignalFieldBytes[field], SignalFieldBytes[field])
                );
            string label = Field(0);
            double Limit(int field, string name) =>
                EdfSignal.IsAnnotationLabel(label) ? 0 : Number(Field(field), $"the {name} of \"{label}\"");

            int samples = Count(Field(8), $"the number of samples per record of \"{label}\"");
            signals[i] = new(
                label,
                Field(2),
                Limit(3, "physical minimum"),
                Limit(4, "physical maximum"),
                Limit(5, "digital minimum"),
                Limit(6, "digital maximum"),
                samples,
                (int)offset
            );
            offset += (long)samples * BytesPerSample;
            if (offset > int.MaxValue / 2)
                throw Damaged($"\"{label}\" has {samples} samples per record, which makes a record over 1 GB");
        }

        return offset > 0 ? (signals, (int)offset) : throw Damaged($"every signal has 0 samples per record");
    }

    private long CountRecords(long stated, long dataBytes)
    {
        var (present, spare) = Math.DivRem(dataBytes, RecordBytes);
        if (present == 0)
            throw Damaged($"it ends before its first data record of {RecordBytes} bytes");
        if (stated > present)
        {
            _warnings.Add(
                $"The file is cut short: its header announces {stated} data records and it holds {present}. Those were read."
            );
        }
        else if (stated != present)
        {
            _warnings.Add(
                $"The header gives {stated} as the number of data records, but the file holds {present}. All were read."
            );
        }
        else if (spare > 0)
        {
            _warnings.Add($"{spare} bytes after the last whole data record were not read.");
        }

        return present;
    }

    private double Number(string text, string field) =>
        Numbers.Parse(text) ?? throw Damaged($"{field} is \"{text}\", which is not a number");

    private int Count(string text, string field) =>
        Number(text, field) is >= 0 and <= int.MaxValue and var value && double.IsInteger(value)
            ? (int)value
            : throw Damaged($"{field} is \"{text}\", which is not a count");

    private static DateTime? ParseStart(string date, string time, string recordingField)
    {
        string[] parts = [.. NumberField().Matches($"{date} {time}").Select(match => match.Value)];
        if (parts is not [var day, var month, var shortYear, var hour, var minute, var second])
            return null;

        // Two-digit years run from 1985 to 2084; EDF+ repeats the year in full.
        string year = FullYear().Match(recordingField) is { Success: true } full
            ? full.Groups[1].Value
            : (string.CompareOrdinal(shortYear, "85") >= 0 ? "19" : "20") + shortYear.PadLeft(2, '0');
        return DateTime.TryParseExact(
            $"{year} {month} {day} {hour} {minute} {second}",
            "yyyy M d H m s",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var start
        )
            ? start
            : null;
    }

    [GeneratedRegex(@"\d+|yy")]
    private static partial Regex NumberField();

    [GeneratedRegex(@"^Startdate \d\d-[A-Za-z]{3}-(\d{4})")]
    private static partial Regex FullYear();
}
