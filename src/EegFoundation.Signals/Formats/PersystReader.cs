using System.Globalization;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>Reads a Persyst .lay with its .dat.</summary>
internal static class PersystReader
{
    private const string Info = "FileInfo";

    public static RecordingContent Read(string path)
    {
        var header = new IniFile(path, "Persyst");
        var warnings = new List<string>();
        int channels = Limits.ChannelCount(path, "WaveformCount", header.Number(Info, "WaveformCount") ?? 0);
        double rate = Limits.Rate(path, "SamplingRate", header.Number(Info, "SamplingRate") ?? 0);
        header.Choose(Info, "FileType", "INTERLEAVED", "32BITINTERLEAVED");
        var coding = new SampleCoding(
            header.Choose(Info, "DataType", "0", "7") == 0 ? SampleType.Int16 : SampleType.Int32,
            header.Number(Info, "Calibration") ?? throw Limits.Damaged(path, $"it has no Calibration")
        );

        string? named = header.Text(Info, "File");
        string data = Companions.Find(path, named, ".dat", warnings) ?? throw Companions.Missing(path, named);
        long start = (long)Math.Clamp(header.Number(Info, "HeaderLength") ?? 0, 0, int.MaxValue);
        var (samples, spare) = Math.DivRem(InputFile.Length(data) - start, channels * coding.Bytes);
        if (samples <= 0)
            throw Limits.Damaged(path, $"its data file {Path.GetFileName(data)} holds no whole sample");
        if (spare > 0)
            warnings.Add($"The data file is cut short; its last {spare} bytes are no whole sample and were not read.");

        var labels = header.Entries("ChannelMap").ToLookup(entry => Numbers.Parse(entry.Value), entry => entry.Key);
        return new(
            [
                .. Enumerable
                    .Range(1, channels)
                    .Select(c => new Signal(labels[c].FirstOrDefault() ?? "", Signal.Microvolts, rate, samples)),
            ],
            RecordingContent.SplitAt(Resumptions(header, rate), samples, rate),
            StridedSampleReader.For(
                data,
                Enumerable.Range(0, channels).Select(c => StoredSignal.Interleaved(coding, start, c, channels))
            )
        )
        {
            StartTime = DateTime.TryParseExact(
                $"{header.Text("Patient", "TestDate")} {header.Text("Patient", "TestTime")}",
                ["M/d/yyyy H:mm:ss", "d-M-yyyy H:mm:ss", "yyyy.M.d H:mm:ss"],
                CultureInfo.InvariantCulture,
                default,
                out var began
            )
                ? began
                : null,
            Annotations = [.. header.Lines("Comments").Select(line => Comment(line, path))],
            Companions = [data],
            Warnings = warnings,
        };
    }

    /// <summary>An onset, a duration, two fields of state, and a text that may have commas.</summary>
    private static EegEvent Comment(string line, string path) =>
        line.Split(',', 5) is [var onset, var duration, _, _, var text]
        && (Numbers.Parse(onset), Numbers.Parse(duration)) is ({ } at, { } seconds)
            ? new(at, seconds, text.Trim())
            : throw Limits.Damaged(path, $"the comment \"{line}\" has no onset, duration and text");

    /// <summary>
    /// [SampleTimes] gives some samples their time of day. The recording was paused where more time passed than samples.
    /// </summary>
    private static IEnumerable<long> Resumptions(IniFile header, double rate)
    {
        var stamps = header
            .Entries("SampleTimes")
            .Select(entry => (Sample: Numbers.Parse(entry.Key), Time: Numbers.Parse(entry.Value)))
            .ToArray();
        return from pair in stamps.Zip(stamps.Skip(1))
               let expected = (pair.Second.Sample - pair.First.Sample) / rate
               where pair.Second.Time - pair.First.Time - expected > 1 + 1e-3 * expected
               select (long)pair.Second.Sample!.Value;
    }
}
