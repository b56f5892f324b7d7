using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Eeglab;

/// <summary>Reads an EEGLAB .set, continuous or epoched, with its samples inside or in a .fdt.</summary>
internal sealed class EeglabReader(string path, MatValue eeg)
{
    private readonly List<string> _warnings = [];
    private readonly string? _noseDirection = eeg.Field("chaninfo")?.Field("nosedir")?.Text;

    public static RecordingContent Read(string path) =>
        MatValue.Read(path, file => new EeglabReader(path, DatasetIn(file)).Content());

    /// <summary>Since 2021 the fields are the file's variables; before, they were those of one struct.</summary>
    private static MatValue DatasetIn(MatValue file) => file.Field("EEG") ?? file;

    private RecordingContent Content()
    {
        int channels = Limits.ChannelCount(path, "nbchan", Required("nbchan"));
        double rate = Limits.Rate(path, "srate", Required("srate")),
            points = Required("pnts"),
            trials = eeg.Field("trials")?.Number ?? 1;
        if (
            points is not (>= 1 and <= int.MaxValue)
            || trials is not (>= 1 and <= int.MaxValue)
            || !double.IsInteger(points + trials)
        )
        {
            throw Limits.Damaged(path, $"pnts is {points} and trials is {trials}");
        }

        var (samples, open, dataFile) = OpenData(channels, (long)points * (long)trials);

        var locations = Elements(eeg.Field("chanlocs"));
        if (locations.Length != 0 && locations.Length != channels)
            throw Limits.Damaged(path, $"nbchan is {channels}, but chanlocs has {locations.Length} entries");
        Signal[] signals =
        [
            .. Enumerable
                .Range(0, channels)
                .Select(c => locations.ElementAtOrDefault(c))
                .Select(location => new Signal(TextOf(location?.Invoke("labels")), Signal.Microvolts, rate, samples)
                {
                    Kind = StatedKinds.Parse(location?.Invoke("type")?.Text),
                }),
        ];

        // A boundary event marks where data were cut out or joined.
        var events = Events(rate);
        var breaks = events.Where(e => e.Text == "boundary").Select(e => (long)Math.Ceiling(e.OnsetSeconds * rate - 1e-6));
        var content = new RecordingContent(signals, RecordingContent.SplitAt(breaks, samples, rate), open)
        {
            Annotations = events,
            Points = new([.. locations.Select(Point)], ["X", "Y", "Z"])
            {
                Landmarks = [.. Elements(eeg.Field("chaninfo")?.Field("nodatchans")).Select(Point)],
            },
            Companions = dataFile is null ? [] : [dataFile],
            Warnings = _warnings,
        };
        return trials > 1
            ? content.InEpochs((int)points, eeg.Field("xmin")?.Number is { } start && double.IsFinite(start) ? start : 0)
            : content;
    }

    private (long Samples, Func<ISampleReader> Open, string? File) OpenData(int channels, long stated)
    {
        var data = eeg.Field("data") ?? throw Limits.Damaged(path, $"it has no field \"data\"");
        if (data.Text is not { } named)
        {
            string fullPath = Path.GetFullPath(path);
            return (
                stated,
                MemorySampleReader.Reloading(
                    path,
                    Embedded(fullPath, eeg, channels, stated),
                    Reloader(fullPath, channels, stated)
                ),
                null
            );
        }

        string file = Companions.Find(path, named, ".fdt", _warnings) ?? throw Companions.Missing(path, named);
        var coding = new SampleCoding(SampleType.Float32);
        long present = new FileInfo(file).Length / (channels * coding.Bytes);

        // The old .dat files hold one channel after the other. A longer file means that the header describes other data.
        bool transposed = Path.GetExtension(file).Equals(".dat", StringComparison.OrdinalIgnoreCase);
        if (present == 0 || present > stated || (transposed && present != stated))
        {
            throw Limits.Damaged(
                path,
                $"pnts × trials is {stated}, but {Path.GetFileName(file)} holds {present} samples of {channels} channels"
            );
        }

        if (present < stated)
            _warnings.Add($"{Path.GetFileName(file)} is cut short: it holds {present} of {stated} samples. Those were read.");
        var stored = Enumerable
            .Range(0, channels)
            .Select(c =>
                transposed ? StoredSignal.Consecutive(coding, 0, c, present) : StoredSignal.Interleaved(coding, 0, c, channels)
            );
        return (present, StridedSampleReader.For(file, stored), file);
    }

    // Static, so that the function does not keep the parsed file alive.
    private static Func<float[][]> Reloader(string path, int channels, long samples) =>
        () => MatValue.Read(path, file => Embedded(path, DatasetIn(file), channels, samples));

    private static float[][] Embedded(string path, MatValue eeg, int channels, long samples)
    {
        float[] frames = eeg.Field("data")?.Floats() ?? [];
        if (frames.Length != (double)channels * samples)
            throw Limits.Damaged(path, $"data has {frames.Length} values, not {channels} channels of {samples} samples");
        float[][] signals = [.. Enumerable.Range(0, channels).Select(_ => new float[samples])];
        for (int i = 0; i < frames.Length; i++)
            signals[i % channels][i / channels] = frames[i];
        return signals;
    }

    /// <summary>Latencies count samples from 1, through all epochs.</summary>
    private EegEvent[] Events(double rate)
    {
        var timed = Elements(eeg.Field("event"))
            .Select(field => new EegEvent(
                ((field("latency")?.Number ?? double.NaN) - 1) / rate,
                field("duration")?.Number is { } samples && double.IsFinite(samples) ? samples / rate : 0,
                TextOf(field("type"))
            ))
            .ToLookup(e => double.IsFinite(e.OnsetSeconds));
        if (timed[false].Any())
            _warnings.Add($"{timed[false].Count()} events have no latency and were left out.");
        return [.. timed[true]];
    }

    private FilePoint Point(Func<string, MatValue?> location)
    {
        string label = TextOf(location("labels"));
        double Axis(string name) => location(name)?.Number ?? double.NaN;
        var point = FilePoint.NoseFirst(label, Axis("X"), Axis("Y"), Axis("Z"));
        var (x, y, z) = point.Point;
        return _noseDirection switch
        {
            "+Y" => point with { Point = new(y, -x, z) },
            "-Y" => point with { Point = new(-y, x, z) },
            "-X" => point with { Point = new(-x, -y, z) },
            _ => point,
        };
    }

    private double Required(string name) =>
        eeg.Field(name)?.Number ?? throw Limits.Damaged(path, $"it has no number \"{name}\", so it is not an EEGLAB data set");

    private static Func<string, MatValue?>[] Elements(MatValue? array) =>
        [
            .. Enumerable
                .Range(0, array?.StructCount ?? 0)
                .Select(element => new Func<string, MatValue?>(name => array!.Field(name, element))),
        ];

    private static string TextOf(MatValue? value) =>
        value?.Text?.Trim() ?? (value?.Number is { } number ? Numbers.Write(number) : "");
}
