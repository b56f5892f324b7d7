using System.Numerics.Tensors;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Datasets;

/// <summary>How a model's training files of one set of labels were read, and how large their signal was.</summary>
/// <param name="Kept">From each label that was used to its channel.</param>
/// <param name="Unselected">The labels that were left out by choice.</param>
/// <param name="Others">The remaining labels.</param>
internal sealed record SeenInput(
    IReadOnlyDictionary<string, StoredChannel> Kept,
    IReadOnlyList<string> Unselected,
    IReadOnlyList<string> Others
)
{
    private const int RecordingsMeasured = 12;

    /// <summary>Of the files, which the reading options are meant for.</summary>
    public string? Extension { get; init; }

    public ReadOptions? Reading { get; init; }

    public string? Dataset { get; init; }

    /// <summary>The least <see cref="Amplitude"/> of the recordings, in µV; null if none could be measured.</summary>
    public double? LowMicrovolts { get; init; }

    /// <summary>The largest.</summary>
    public double? HighMicrovolts { get; init; }

    /// <summary>Its labels, in any order.</summary>
    public string Layout => LayoutOf([.. Kept.Keys, .. Unselected, .. Others]);

    public static string LayoutOf(IEnumerable<string> labels) =>
        string.Join('\n', labels.Distinct().Order(StringComparer.Ordinal));

    /// <summary>The commonest first.</summary>
    public static IEnumerable<SeenInput> Of(IEnumerable<PreparedRecording> recordings) =>
        from recording in recordings.Distinct()
        group recording by LayoutOf(
            recording.Channels.Kept.Select(kept => kept.Label).Concat(recording.Channels.Dropped.Select(dropped => dropped.Label))
        ) into same
        orderby same.Count() descending
        select Describe([.. same]);

    /// <summary>The median standard deviation, in µV, of the sound channels in a few short windows without their drift.</summary>
    public static double? Amplitude(PreparedRecording recording)
    {
        const int Windows = 5;
        double seconds = Math.Min(1, recording.Segments.Max(segment => segment.SampleCount) / recording.Recipe.SamplingRateHz);
        var windows = recording.Windows(
            seconds,
            Math.Max(seconds, recording.SampleCount / recording.Recipe.SamplingRateHz / Windows)
        );
        double[] deviations =
        [
            .. windows
                .Where((_, index) => index % Math.Max(1, windows.Count / Windows) == 0)
                .SelectMany(window => window.Read().Where((_, channel) => window.IsSound(channel)))
                .Select(samples =>
                {
                    LoneWindow.Detrend(samples);
                    return Math.Sqrt(TensorPrimitives.SumOfSquares<float>(samples) / samples.Length);
                }),
        ];
        return deviations.Median() is > 0 and < double.PositiveInfinity and var median
            ? median * recording.Recipe.MicrovoltsPerUnit
            : null;
    }

    /// <summary>
    /// Fills in what the user's selection leaves open, so that a recording with these labels gets the channels of training.
    /// </summary>
    public ChannelSelection Complete(ChannelSelection selection, Recording recording)
    {
        if (selection.Only is null)
            selection = selection with { Except = [.. selection.Except, .. Unselected] };
        if (selection.System is not null || selection.Dictionary != ChannelDictionary.Default)
            return selection;

        var usual = selection
            .Dictionary.Resolve(recording.Signals.Select(signal => signal.Label))
            .DistinctBy(match => match.Label)
            .ToDictionary(match => match.Label);
        var own = Kept.Where(each =>
                each.Value.Reference is null
                && usual[each.Key].Electrode?.Position.DistanceTo(each.Value.Position) is null or > 1e-4
            )
            .ToArray();
        if (own.Length == 0 || recording.Positions is not null)
            return selection with { IgnoreRecordedPositions = selection.IgnoreRecordedPositions || own.Length == 0 };
        var dictionary = selection.Dictionary.WithElectrodes(own.Select(each => each.Value.Restore().Electrode));
        foreach (
            var (label, channel) in own.Where(each =>
                each.Key != each.Value.Electrode && usual[each.Key].Electrode?.Name != each.Value.Electrode
            )
        )
        {
            dictionary = dictionary.WithAlias(label, channel.Electrode);
        }

        return selection with { Dictionary = dictionary };
    }

    private static SeenInput Describe(PreparedRecording[] same)
    {
        // One file's bad channel is no reason to drop another's, so the file with the most channels speaks for all.
        var fullest = same.MaxBy(recording => recording.Montage.Count)!;
        var dropped = fullest.Channels.Dropped.ToLookup(each => each.Reason == ChannelSelection.NotSelected, each => each.Label);
        double[] amplitudes =
        [
            .. same.Where((_, index) => index % ((same.Length - 1) / RecordingsMeasured + 1) == 0)
                .Select(Amplitude)
                .OfType<double>(),
        ];
        double? Rounded(Func<double[], double> end) =>
            amplitudes.Length == 0 ? null : Numbers.Parse(FormattableString.Invariant($"{end(amplitudes):G3}"));
        string? reading = fullest.Description.ReadOptions;
        return new(
            fullest
                .Channels.Kept.DistinctBy(kept => kept.Label)
                .ToDictionary(kept => kept.Label, kept => StoredChannel.Of(kept.Channel)),
            [.. dropped[true]],
            [.. dropped[false]]
        )
        {
            Extension = reading is null ? null : InputFile.Extension(fullest.Source),
            Reading = reading is null ? null : Json.Read<ReadOptions>(reading),
            Dataset = fullest.Dataset,
            LowMicrovolts = Rounded(all => all.Min()),
            HighMicrovolts = Rounded(all => all.Max()),
        };
    }
}
