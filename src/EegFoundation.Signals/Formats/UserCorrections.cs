using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>What follows every format's reader: the user's labels and units, voltages to microvolts, positions to the head frame.</summary>
internal static partial class UserCorrections
{
    public static RecordingContent Apply(RecordingContent content, ReadOptions options, string path)
    {
        if (content.Signals.Count == 0)
            return content;
        if (options.Labels is { } labels)
            content = Relabel(content, labels, path);
        return Place(ToMicrovolts(content, options, path), options.PositionUnit, path);
    }

    /// <summary>
    /// The user's rate in place of the file's. Events and breaks stay on their samples, and slower channels keep their ratio.
    /// </summary>
    public static RecordingContent Retime(RecordingContent content, double? rate)
    {
        if (rate is null || content.Signals.Any(signal => Math.Abs(signal.SamplingRateHz / rate.Value - 1) < 1e-6))
            return content;
        double stated = content.Signals.Max(signal => signal.SamplingRateHz),
            stretch = stated / rate.Value;
        EegEvent Moved(EegEvent e) =>
            e with
            {
                OnsetSeconds = e.OnsetSeconds * stretch,
                DurationSeconds = e.DurationSeconds * stretch,
            };
        return (
            content with
            {
                Signals = [.. content.Signals.Select(s => s with { SamplingRateHz = s.SamplingRateHz / stated * rate.Value })],
                Segments = [.. content.Segments.Select(s => new Segment(s.OnsetSeconds * stretch, s.DurationSeconds * stretch))],
                Epochs = content.Epochs is { } epochs ? epochs with { StartSeconds = epochs.StartSeconds * stretch } : null,
                Annotations = [.. content.Annotations.Select(Moved)],
            }
        ).Warn($"The file states {stated:0.###} Hz, but the given {rate} Hz was used.");
    }

    public static RecordingContent Relabel(RecordingContent content, IReadOnlyList<string> labels, string path)
    {
        int[] all = [.. Enumerable.Range(0, content.Signals.Count)];
        int[] eeg = [.. all.Where(index => content.Signals[index] is { Kind: ChannelKind.Eeg, Unusable: null })];
        int[] usable = [.. all.Where(index => content.Signals[index] is { Kind: null or ChannelKind.Eeg, Unusable: null })];
        int[] possible = [.. usable.Where(index => !LabelParser.IsOtherThanEeg(content.Signals[index].Label))];
        int[] named =
            labels.Count == all.Length ? all
            : labels.Count == eeg.Length ? eeg
            : labels.Count == possible.Length ? possible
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

    // Micro is written as u, the micro sign, Greek mu, the Shift-JIS mu as Latin-1 shows it, or in Russian.
    public static VoltageUnit? ParseUnit(string? unit) =>
        unit?.ToLowerInvariant().TrimEnd('s').Replace("volt", "v") switch
        {
            "uv" or "\u00B5v" or "\u03BCv" or "\u0083\u00EAv" or "microv" or "muv" or "mkv" or "\u043C\u043A\u0432" =>
                VoltageUnit.Microvolt,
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
            : ParseUnit(signal.Unit) is { } stated ? options.Unit ?? stated
            : OtherUnit().IsMatch(signal.Unit ?? "") || TriggerEvents.IsTrigger(signal) ? null
            : options.Unit ?? (IsGarbled(signal.Unit ?? "") ? VoltageUnit.Microvolt : null);
        if (options.Unit is null && content.Signals.Select(s => s.Unit ?? "").FirstOrDefault(IsGarbled) is { } garbled)
        {
            content = content.Warn(
                $"The unit \"{garbled}\" was read as microvolts whose sign was lost. If it is another, give --unit."
            );
        }

        var units = content.Signals.Select(UnitOf).ToArray();
        return (
            content with
            {
                Signals =
                [
                    .. content.Signals.Zip(
                        units,
                        (signal, unit) => unit is null ? signal : signal with { Unit = Signal.Microvolts }
                    ),
                ],
            }
        ).Scale(
            [
                .. units.Select(unit =>
                    unit switch
                    {
                        VoltageUnit.Volt => 1e6,
                        VoltageUnit.Millivolt => 1e3,
                        VoltageUnit.Nanovolt => 1e-3,
                        _ => 1,
                    }
                ),
            ]
        );
    }

    /// <summary>Of the prefixes, only the micro sign is not ASCII, so only it can turn into something else.</summary>
    private static bool IsGarbled(string unit) => ParseUnit(unit) is null && GarbledMicrovolts().IsMatch(unit);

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

    [GeneratedRegex(@"^[^A-Za-z0-9/]{1,4}V$")]
    private static partial Regex GarbledMicrovolts();

    // What is surely no voltage, so that the user's unit leaves it alone.
    [GeneratedRegex(
        @"^(code|boolean|%|°.*|deg.*|celsius|[CK]|bpm|Hz|mmHg|cmH2O|m?g|[uµμmk]?(S|Ohms?|Ω)|[fp]?T|[cm]?m|ms|.+[/^²].*)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherUnit();
}
