using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>Reads FieldTrip's raw struct: <c>label</c>, and a cell of <c>trial</c> and of <c>time</c> for each trial.</summary>
internal static class FieldTripReader
{
    public static bool Recognises(MatValue data) => data.Field("label") is not null && data.Field("trial") is not null;

    /// <summary>The samples are those of <see cref="Samples"/>.</summary>
    public static RecordingContent Describe(string path, MatValue data, Func<ISampleReader> open, double? userRate)
    {
        string[] labels = data.Field("label")!.Texts();
        int[] lengths = Lengths(path, data, labels.Length);
        var times = data.Field("time");
        double[] TimesOf(int trial) => (times?.Cells is [_, ..] cells ? cells.ElementAtOrDefault(trial) : times)?.Doubles() ?? [];
        double rate = Limits.Rate(
            path,
            "fsample",
            data.Field("fsample")?.Number
                ?? (TimesOf(0) is [var first, _, ..] all ? Math.Round((all.Length - 1) / (all[^1] - first), 6) : userRate ?? 0)
        );

        string[] types =
            data.Field("hdr")?.Field("label")?.Texts().SequenceEqual(labels) == true
                ? data.Field("hdr")!.Field("chantype")?.Texts() ?? []
                : [];
        long end = 0,
            samples = lengths.Sum(length => (long)length);
        var content = new RecordingContent(
            [
                .. labels.Select(
                    (label, c) => new Signal(label, null, rate, samples) { Kind = StatedKinds.Parse(types.ElementAtOrDefault(c)) }
                ),
            ],
            RecordingContent.SplitAt([.. lengths.Select(length => end += length)], samples, rate),
            open
        );

        // Each row of trialinfo is a trial, and its first column is customarily the trigger's value.
        double[] info = data.Field("trialinfo")?.Doubles() ?? [];
        if (info.Length == 0 && data.Field("trialinfo") is { Shape: not [0, ..] })
        {
            content = content.Warn(
                $"trialinfo is not an array of numbers, so the trials have no labels. Save it with table2array."
            );
        }

        if (lengths.Length == 1 && info.Length == 0)
            return content with { Annotations = [.. Events(data, rate)] };

        double[] starts =
        [
            .. lengths.Select((_, trial) => TimesOf(trial) is [var start, ..] && double.IsFinite(start) ? start : 0),
        ];
        int columns = info.Length / lengths.Length;
        EegEvent Event(int trial) =>
            new(-starts[trial], 0, columns > 0 ? Numbers.Write(info[trial]) : "trial")
            {
                Columns = Enumerable
                    .Range(0, columns)
                    .ToDictionary(c => $"trialinfo{c + 1}", c => Numbers.Write(info[c * lengths.Length + trial])),
            };
        return Trials.Label(
            lengths.Distinct().Count() == 1 && starts.Distinct().Count() == 1 ? content.InEpochs(lengths[0], starts[0]) : content,
            [.. lengths.Select((_, trial) => Event(trial))]
        );
    }

    public static float[][] Samples(string path, MatValue data)
    {
        int channels = data.Field("label")!.Texts().Length;
        long total = Lengths(path, data, channels).Sum(length => (long)length);
        var trials = data.Field("trial")!;
        if (trials.Cells is [])
            return MatArray.Signals(path, trials, channelAxis: 1, sampleAxis: 2);

        var parts = trials.Cells.Select(trial => MatArray.Signals(path, trial, channelAxis: 0, sampleAxis: 1)).ToArray();
        float[][] signals = [.. Enumerable.Range(0, channels).Select(_ => new float[total])];
        for (int part = 0, at = 0; part < parts.Length; at += parts[part++][0].Length)
        {
            for (int c = 0; c < channels; c++)
                parts[part][c].CopyTo(signals[c], at);
        }

        return signals;
    }

    /// <summary>A time-locked struct has one array of trial, channel and sample in place of the cells.</summary>
    private static int[] Lengths(string path, MatValue data, int channels)
    {
        Limits.ChannelCount(path, "the number of labels", channels);
        var trials = data.Field("trial")!;
        int[][] shapes = trials is { Cells: [], Shape: [var count and < 1_000_000, var rows, var length] }
            ? [.. Enumerable.Repeat<int[]>([rows, length], count)]
            : [.. trials.Cells.Select(trial => trial.Shape)];
        return shapes.Length > 0 && shapes.All(shape => shape is [var own, > 0] && own == channels)
            ? [.. shapes.Select(shape => shape[1])]
            : throw Limits.Damaged(path, $"trial does not hold arrays with a row for each of its {channels} labels");
    }

    /// <summary>The events that were read with continuous data count samples from the raw file's first.</summary>
    private static IEnumerable<EegEvent> Events(MatValue data, double rate)
    {
        var events = data.Field("event") ?? data.Field("cfg")?.Field("event");
        double first = data.Field("sampleinfo")?.Number ?? 1,
            original = data.Field("hdr")?.Field("Fs")?.Number is > 0 and var stated ? stated : rate;
        return from i in Enumerable.Range(0, events?.StructCount ?? 0)
               let onset = (events!.Field("sample", i)?.Number - first) / original ?? double.NaN
               where double.IsFinite(onset)
               let value = events!.Field("value", i)?.Label
               let text = string.IsNullOrEmpty(value) ? events!.Field("type", i)?.Label ?? "" : value
               select new EegEvent(
                   onset,
                   events!.Field("duration", i)?.Number is > 1 and < 1e12 and var length ? length / original : 0,
                   text
               );
    }
}
