using System.Globalization;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>
/// Reads a .mat file: an EEGLAB or a FieldTrip struct, or an array of samples with its rate, labels and events beside it.
/// </summary>
internal sealed partial class MatReader
{
    private const int Depth = 3,
        MostVariables = 500,
        FewestSamples = 32;

    private readonly string _path;
    private readonly MatValue _file;
    private readonly ReadOptions _options;
    private readonly MatVariables _named;
    private readonly (string Name, MatValue Value)[] _variables;

    private MatReader(string path, MatValue file, ReadOptions options) =>
        (_path, _file, _options, _named, _variables) = (
            path,
            file,
            options,
            options.Variables ?? new(),
            [.. Walk("", file, Depth).Take(MostVariables)]
        );

    public static RecordingContent Read(string path, ReadOptions options) =>
        MatValue.Read(path, file => new MatReader(path, file, options).Content());

    /// <summary>
    /// In a folder, a file is a recording if it needs nothing more to be told. Most .mat files hold something else.
    /// </summary>
    public static FileRole RoleOf(string path, ReadOptions options) =>
        MatValue.Read(
            path,
            file =>
            {
                var reader = new MatReader(path, file, options);
                var found = reader.Candidates();
                bool isComplete = options.Variables?.Data is { } name
                    ? Find(file, name) is not null
                    : found is [var (only, value)]
                        && (
                            IsStruct(value)
                            || (reader.Rate(only) is not null && (options.Labels ?? reader.Labels(only, value)) is not null)
                        );
                return isComplete ? FileRole.Recording
                    : found.Any(variable => IsStruct(variable.Value) || variable.Value.Shape.Max() >= 1000)
                        ? FileRole.PassedOver(
                            "a .mat file whose samples, rate or labels must be named (--variables, --rate, --channel-names)"
                        )
                    : FileRole.Other;
            }
        );

    private RecordingContent Content()
    {
        var (name, data) =
            _named.Data is { } given ? (given, Required(given))
            : Candidates() is [var only] ? only
            : throw new EegDataException(
                $"{_path} does not tell which variable holds the samples. Name it, as in --variables data=NAME. {Listing()}"
            );
        var events = Named(_named.Events ?? _options.MarkerColumn);
        if (!IsStruct(data))
            return FromArray(name, data, events);

        var content = EeglabReader.Recognises(data)
            ? EeglabReader.Read(_path, data, Locator(name))
            : FieldTripReader.Describe(_path, data, Opener(_path, name, data, FieldTripReader.Samples), _options.SamplingRateHz);
        if ((_named.Rate ?? _named.Labels) is { } unused)
            content = content.Warn($"{unused} was not used, since the struct has its own rate and labels.");
        return WithEvents(content, events);
    }

    private RecordingContent FromArray(string name, MatValue data, (string Name, MatValue Value)? events)
    {
        if (!data.IsNumeric || data.Shape.Length > 3 || data.Shape.Contains(0))
        {
            throw new EegDataException(
                $"{_path} has no array of two or three axes in {name}. Name another (--variables data=NAME). {Listing()}"
            );
        }

        double rate = Limits.Rate(
            _path,
            "its variable of the rate",
            Rate(name)
                ?? throw new EegDataException(
                    $"{_path} does not tell its sampling rate. Give it (--rate) or name it (--variables rate=NAME). {Listing()}"
                )
        );
        string[]? labels = Labels(name, data);
        bool Fits(MatValue vector) =>
            data.Shape.Length == 3
                ? data.Shape.Contains(vector.Shape.Max())
                : vector.Shape.Max() == data.Shape.Max() || Onsets(name, vector) is not null;
        events ??= Beside(
            name,
            EventsName(),
            value => value.IsVector && Fits(value) && !value.Texts().SequenceEqual(labels ?? [])
        );
        var (channel, sample) =
            MatArray.Axes(data.Shape, labels?.Length ?? _options.Labels?.Count, events?.Value.Texts().Length)
            ?? throw new EegDataException(
                $"{_path} has {name} of {Shape(data)}, whose channels cannot be told from its samples or trials. "
                    + "Save it with axes of different lengths."
            );
        if (labels is not null && labels.Length != data.Shape[channel])
        {
            throw new EegDataException(
                $"{_path} has {labels.Length} labels, which fit no axis of {name} ({Shape(data)}). "
                    + "Name others (--variables labels=NAME)."
            );
        }

        var open = Opener(_path, name, data, SignalsAlong(channel, sample));
        long samples = data.Shape.Aggregate(1L, (product, size) => product * size) / data.Shape[channel];
        var content = new RecordingContent(
            [.. Enumerable.Range(0, data.Shape[channel]).Select(c => new Signal(labels?[c] ?? "", null, rate, samples))],
            [new(0, samples / rate)],
            open
        );
        content = data.Shape.Length == 3 ? content.InEpochs(data.Shape[sample], 0) : content;
        if (events is var (_, cues) && data.Shape.Length == 2 && cues.Shape.Max() != samples && Onsets(name, cues) is { } onsets)
        {
            return content with
            {
                Annotations = [.. onsets.Zip(cues.Texts(), (onset, text) => new EegEvent((onset - 1) / rate, 0, text))],
            };
        }

        string[] unused =
        [
            .. _variables
                .Where(v =>
                    v.Value.IsVector
                    && (
                        v.Value.Shape.Max() == samples
                        || v.Value.Shape.Max() == content.Epochs?.Count
                        || EventsName().IsMatch(Last(v.Name))
                    )
                )
                .Select(v => v.Name),
        ];
        return events is null && unused.Length > 0
            ? content.Warn($"No events were read. If {Wording.Some(unused)} holds them, name it (--variables events=NAME).")
            : WithEvents(content, events);
    }

    private RecordingContent WithEvents(RecordingContent content, (string Name, MatValue Value)? events) =>
        events is var (name, value) ? Trials.Label(content, value.Texts(), $"{name} in {_path}") : content;

    /// <summary>
    /// The structs of the two toolboxes, or else the arrays that could be samples: those of a usual name, or else all.
    /// </summary>
    private (string Name, MatValue Value)[] Candidates()
    {
        if (IsStruct(_file))
            return [("", _file)];
        if (_variables.Where(v => IsStruct(v.Value)).ToArray() is [_, ..] structs)
            return structs.Any(v => v.Name == "EEG") ? [structs.First(v => v.Name == "EEG")] : structs;
        var arrays = _variables
            .Where(v =>
                v.Value is { IsNumeric: true, IsVector: false, Shape.Length: 2 or 3 } && v.Value.Shape.Max() >= FewestSamples
            )
            .ToArray();
        return arrays.Where(v => DataName().IsMatch(Last(v.Name))).ToArray() is [_, ..] usual ? usual : arrays;
    }

    private double? Rate(string data) =>
        (Named(_named.Rate) ?? Beside(data, RateName(), value => value.Shape.All(size => size == 1)))?.Value.Number
        ?? _options.SamplingRateHz;

    private string[]? Labels(string name, MatValue data) =>
        (
            Named(_named.Labels)
            ?? Beside(
                name,
                LabelsName(),
                value =>
                    value.Texts() is var texts
                    && data.Shape.Contains(texts.Length)
                    && texts.Distinct().Count() == texts.Length
                    && !value.IsNumeric
            )
        )?.Value.Texts();

    /// <summary>The sample of each label, from 1, as the BNCI and BBCI data sets give it.</summary>
    private double[]? Onsets(string data, MatValue labels) =>
        Beside(data, OnsetsName(), value => value.IsNumeric && value.IsVector && value.Shape.Max() == labels.Shape.Max())
            ?.Value.Doubles()
            is { } samples
        && samples.All(double.IsFinite)
            ? samples
            : null;

    /// <summary>The variable of a usual name that fits, and lies nearest to the samples.</summary>
    private (string Name, MatValue Value)? Beside(string data, Regex usualName, Func<MatValue, bool> fits) =>
        _variables
            .Where(v => v.Name != data && usualName.IsMatch(Last(v.Name)) && fits(v.Value))
            .OrderByDescending(v =>
                v.Name[..^Last(v.Name).Length] is var parent && data.StartsWith(parent, StringComparison.Ordinal)
                    ? parent.Length
                    : -1
            )
            .Cast<(string, MatValue)?>()
            .FirstOrDefault();

    private (string Name, MatValue Value)? Named(string? name) => name is null ? null : (name, Required(name));

    private MatValue Required(string name) =>
        Find(_file, name) ?? throw new EegDataException($"{_path} has no variable {name}. {Listing()}");

    private string Listing()
    {
        var leaves = _variables.Where(v => v.Value.FieldNames.Count == 0 || IsStruct(v.Value));
        return $"It has {Wording.Some(leaves.Select(v => $"{v.Name} ({Shape(v.Value)})"), 20)}.";
    }

    // These three are static, so that their functions do not keep the parsed file alive.
    private static Func<MatValue, MatValue> Locator(string name) => file => Find(file, name) ?? file;

    private static Func<string, MatValue, float[][]> SignalsAlong(int channel, int sample) =>
        (path, array) => MatArray.Signals(path, array, channel, sample);

    private static Func<ISampleReader> Opener(string path, string name, MatValue data, Func<string, MatValue, float[][]> samples)
    {
        string fullPath = Path.GetFullPath(path);
        return MemorySampleReader.Reloading(
            path,
            samples(path, data),
            () => MatValue.Read(fullPath, file => samples(path, Locator(name)(file)))
        );
    }

    private static MatValue? Find(MatValue file, string name)
    {
        MatValue? value = file;
        int element = 0;
        foreach (Match step in Step().Matches(name))
        {
            int index = int.TryParse(step.Groups["index"].Value, CultureInfo.InvariantCulture, out int number) ? number - 1 : -1;
            (value, element) = step.Value[0] switch
            {
                '{' => (value?.Cells.ElementAtOrDefault(index), 0),
                '(' => (index >= 0 && index < value?.StructCount ? value : null, index),
                _ => (value?.Field(step.Value, element), 0),
            };
        }

        return value;
    }

    /// <summary>The variables, and what their structs and cells of structs hold.</summary>
    private static IEnumerable<(string Name, MatValue Value)> Walk(string name, MatValue value, int depth)
    {
        IEnumerable<(string Name, MatValue? Value)> inner =
            depth < 0 || (name.Length > 0 && IsStruct(value)) ? []
            : value.Cells is [{ Text: null } first, ..] cells
            && (first.Shape.Any(size => size != 1) || first.FieldNames.Count > 0)
                ? cells.Select((cell, i) => ($"{name}{{{i + 1}}}", (MatValue?)cell))
            : from element in Enumerable.Range(0, Math.Min(value.StructCount, 20))
              from field in value.FieldNames
              select (
                  $"{name}{(value.StructCount > 1 ? $"({element + 1})" : "")}.{field}".TrimStart('.'),
                  value.Field(field, element)
              );
        return inner
            .Where(part => part.Value is not null)
            .SelectMany(part => Walk(part.Name, part.Value!, depth - 1).Prepend((part.Name, part.Value!)));
    }

    private static bool IsStruct(MatValue value) => EeglabReader.Recognises(value) || FieldTripReader.Recognises(value);

    private static string Last(string name) => name[(name.LastIndexOf('.') + 1)..];

    private static string Shape(MatValue value) => string.Join('x', value.Shape);

    [GeneratedRegex(@"[{(](?<index>\d+)[})]|[^.{(]+")]
    private static partial Regex Step();

    [GeneratedRegex("^(data|eeg|eeg_?data|signals?|raw|x|y|cnt|epochs|trials)$", RegexOptions.IgnoreCase)]
    private static partial Regex DataName();

    [GeneratedRegex("^(fs|sr|srate|sfreq|fsample|rate|freq|samp(le|ling)?_?(rate|freq|frequency))$", RegexOptions.IgnoreCase)]
    private static partial Regex RateName();

    [GeneratedRegex("^(clab|names|labels?|electrodes?|chans|ch(an|annel)?s?_?(names?|labels?)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex LabelsName();

    [GeneratedRegex("^(trig(gers?)?|stim|markers?|events?|labels?|class(es|labels?)?|y)$", RegexOptions.IgnoreCase)]
    private static partial Regex EventsName();

    [GeneratedRegex("^(trial|pos|onsets?|latency|latencies)$", RegexOptions.IgnoreCase)]
    private static partial Regex OnsetsName();
}
