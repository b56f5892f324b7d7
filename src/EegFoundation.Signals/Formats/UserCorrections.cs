using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>What follows every format's reader: the user's labels and units, voltages to microvolts, positions to the head frame.</summary>
internal static class UserCorrections
{
    public static RecordingContent Apply(RecordingContent content, ReadOptions options, string path)
    {
        if (content.Signals.Count == 0)
            return content;
        if (
            options.SamplingRateHz is { } rate
            && !content.Signals.Any(signal => Math.Abs(signal.SamplingRateHz / rate - 1) < 1e-6)
        )
        {
            throw new EegDataException(
                FormattableString.Invariant(
                    $"{path} states a rate of {content.Signals[0].SamplingRateHz} Hz, not the {rate} Hz that was given. Give no rate for such a file."
                )
            );
        }

        if (options.Labels is { } labels)
            content = Relabel(content, labels, path);
        return Place(ToMicrovolts(content, options, path), options.PositionUnit, path);
    }

    public static RecordingContent Relabel(RecordingContent content, IReadOnlyList<string> labels, string path)
    {
        int[] all = [.. Enumerable.Range(0, content.Signals.Count)];
        int[] eeg = [.. all.Where(index => content.Signals[index] is { Kind: ChannelKind.Eeg, Unusable: null })];
        int[] named =
            labels.Count == all.Length ? all
            : labels.Count == eeg.Length ? eeg
            : throw new EegDataException(
                $"{path} has {all.Length} channels{(eeg.Length > 0 ? $", {eeg.Length} of them EEG," : "")} but {labels.Count} labels were given. Give one for each."
            );

        Signal[] signals = [.. content.Signals];
        foreach (var (index, label) in named.Zip(labels))
            signals[index] = signals[index] with { Label = label };
        var renamed = content
            .Signals.Zip(signals)
            .DistinctBy(pair => pair.First.Label)
            .ToDictionary(pair => pair.First.Label, pair => pair.Second.Label);
        var points = content.Points?.Points.Select(point =>
            point.Label.Length == 0 ? point : point with { Label = renamed.GetValueOrDefault(point.Label, point.Label) }
        );
        return content with { Signals = signals, Points = points is null ? null : content.Points! with { Points = [.. points] } };
    }

    // Micro is written as u, the micro sign, Greek mu, or the Shift-JIS mu as Latin-1 shows it.
    public static VoltageUnit? ParseUnit(string? unit) =>
        unit?.ToLowerInvariant().TrimEnd('s').Replace("volt", "v") switch
        {
            "uv" or "\u00B5v" or "\u03BCv" or "\u0083\u00EAv" or "microv" => VoltageUnit.Microvolt,
            "mv" or "milliv" => VoltageUnit.Millivolt,
            "v" => VoltageUnit.Volt,
            "nv" or "nanov" => VoltageUnit.Nanovolt,
            _ => null,
        };

    private static RecordingContent ToMicrovolts(RecordingContent content, ReadOptions options, string path)
    {
        if (options.ChannelUnits?.Keys.Except(content.Signals.Select(signal => signal.Label)).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"{path} has no channel {Wording.Some(absent)} to give a unit. Use the labels as the file spells them."
            );
        }

        VoltageUnit? UnitOf(Signal signal) =>
            options.ChannelUnits?.TryGetValue(signal.Label, out var own) == true ? own
            : signal.Unit is null ? options.Unit
            : ParseUnit(signal.Unit) is { } stated ? options.Unit ?? stated
            : null;
        var units = content.Signals.Select(UnitOf).ToArray();
        return (
            content with
            {
                Signals =
                [
                    .. content.Signals.Zip(units, (signal, unit) =>
                        unit is null ? signal : signal with { Unit = Signal.Microvolts }
                    ),
                ],
            }
        ).Scale([
            .. units.Select(unit =>
                unit switch
                {
                    VoltageUnit.Volt => 1e6,
                    VoltageUnit.Millivolt => 1e3,
                    VoltageUnit.Nanovolt => 1e-3,
                    _ => 1,
                }
            ),
        ]);
    }

    /// <summary>Positions that form no head do not keep a recording from being read.</summary>
    private static RecordingContent Place(RecordingContent content, LengthUnit? unit, string path)
    {
        try
        {
            var positions = content.Points is null ? null : HeadFrame.Place(content.Points, unit, Path.GetFileName(path));
            return content with { Positions = positions, Warnings = [.. content.Warnings, .. positions?.Warnings ?? []] };
        }
        catch (EegDataException error) when (unit is null)
        {
            return content.Warn($"{error.Message} The dictionary's positions are used instead.");
        }
    }
}
