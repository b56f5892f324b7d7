using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>Reads an EEGLAB .set, continuous or epoched, with its samples inside or in a .fdt.</summary>
internal sealed class EeglabReader(string path, MatValue eeg, Func<MatValue, MatValue> locate)
{
    private readonly List<string> _warnings = [];
    private readonly string? _noseDirection = eeg.Field("chaninfo")?.Field("nosedir")?.Text;

    public static RecordingContent Read(string path) => MatValue.Read(path, file => Read(path, DatasetIn(file), DatasetIn));

    /// <summary>Reads a struct of a file, which <paramref name="locate"/> finds again when the samples are needed.</summary>
    public static RecordingContent Read(string path, MatValue eeg, Func<MatValue, MatValue> locate) =>
        new EeglabReader(path, eeg, locate).Content();

    public static bool Recognises(MatValue value) =>
        value.Field("nbchan") is not null && value.Field("pnts") is not null && value.Field("data") is not null;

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

        var content = new RecordingContent(signals, [new(0, samples / rate)], open)
        {
            Annotations = Events(rate),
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
                    Reloader(fullPath, locate, channels, stated)
                ),
                null
            );
        }

        string file = Companions.Find(path, named, ".fdt", _warnings) ?? throw Companions.Missing(path, named);
        var coding = new SampleCoding(SampleType.Float32);
        long present = InputFile.Length(file) / (channels * coding.Bytes);

        // The old .dat files hold one channel after the other. A longer file means that the header describes other data.
        bool transposed = InputFile.Extension(file) == ".dat";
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
    private static Func<float[][]> Reloader(string path, Func<MatValue, MatValue> locate, int channels, long samples) =>
        () => MatValue.Read(path, file => Embedded(path, locate(file), channels, samples));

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

    private static string TextOf(MatValue? value) => value?.Label ?? "";
}
