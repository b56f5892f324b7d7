using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>
/// Reads a recording as a model's training files with the same labels were read. A file's name may tell its subject and events,
/// but never changes its signal.
/// </summary>
/// <param name="inputs">The latest training first.</param>
internal sealed class ReadingMemory(IReadOnlyList<SeenInput> inputs)
{
    private const int MostInputs = 32;

    /// <summary>People and sessions differ by less than this, and wrong units by more.</summary>
    private const double UnlikeFactor = 4;

    public static ReadingMemory Empty { get; } = new([]);

    public IReadOnlyList<SeenInput> Inputs => inputs;

    /// <summary>What is remembered after training on further recordings.</summary>
    public SeenInput[] With(IEnumerable<PreparedRecording> recordings) =>
        [.. SeenInput.Of(recordings).Take(MostInputs).Concat(inputs).DistinctBy(input => input.Layout).Take(MostInputs)];

    /// <summary>Options that the user gives replace the remembered ones. Also returns those that were used.</summary>
    public (Recording Recording, ReadOptions Options) Open(string path, ReadOptions? given)
    {
        given ??= new();
        foreach (var input in inputs.Where(input => given == new ReadOptions() && input.Extension == InputFile.Extension(path)))
        {
            // Any file with as many channels would take remembered names, so one that names electrodes itself keeps its own.
            var options = input.Reading!;
            if (
                options.Labels is not null
                && TryOpen(path, options with { Labels = null }) is { } plain
                && NamesElectrodes(plain)
            )
            {
                options = options with { Labels = null };
            }

            if (TryOpen(path, options) is { } opened && LayoutOf(opened) == input.Layout)
            {
                string told = System.Text.Json.JsonSerializer.Serialize(options, Json.Compact);
                return (
                    options == given
                        ? opened
                        : opened.With(opened.Content.Warn($"It is read as the training files were: {told}.")),
                    options
                );
            }
        }

        return (Recording.Open(path, given), given);
    }

    /// <summary>
    /// The recording with its subject, events and true scale, the channels to keep, and the data set that its name tells.
    /// </summary>
    public (Recording Recording, ChannelSelection Selection, KnownDataset? Named) Interpret(
        Recording recording,
        ChannelSelection selection,
        KnownDataset? stated = null,
        Regex? subjectPattern = null
    )
    {
        var named = stated ?? (subjectPattern is null ? KnownDataset.Recognise(recording) : null);
        var source =
            stated ?? (Find(recording)?.Dataset is { } name ? KnownDataset.Named(name) : KnownDataset.RecogniseSignal(recording));
        recording = source?.MendSignal(recording) ?? recording;
        recording = named?.Attribute(recording) ?? SourceFiles.Attribute(recording, subjectPattern);
        return (recording, Find(recording)?.Complete(selection, recording) ?? source?.Narrow(selection) ?? selection, named);
    }

    /// <summary>With warnings of what is unlike the training data.</summary>
    public PreparedRecording Prepare(Recording recording, Recipe recipe, ChannelSelection? channels)
    {
        var (mended, selection, named) = Interpret(recording, channels ?? new());
        var prepared = recipe.Apply(mended, selection);
        return prepared.With(
            prepared.Description with
            {
                Dataset = named?.Name,
                Warnings = [.. prepared.Warnings, .. Differences(prepared)],
            }
        );
    }

    /// <summary>How a recording is unlike the training data, in words.</summary>
    public IEnumerable<string> Differences(PreparedRecording recording)
    {
        if (inputs.Count == 0)
            yield break;
        string[] names = [.. recording.Montage.Select(channel => channel.Name)];
        static string[] NamesOf(SeenInput input) => [.. input.Kept.Values.Select(channel => channel.Restore().Name)];
        var nearest = inputs.MinBy(input => names.Union(NamesOf(input)).Count() - 2 * names.Intersect(NamesOf(input)).Count())!;
        string[] added = [.. names.Except(NamesOf(nearest))],
            lacking = [.. NamesOf(nearest).Except(names)];
        if (added.Length + lacking.Length > 0)
        {
            yield return "Its channels are unlike the training data's: beside the most similar layout, it "
                + string.Join(
                    " and ",
                    new[] { ("adds", added), ("lacks", lacking) }
                        .Where(part => part.Item2.Length > 0)
                        .Select(part => $"{part.Item1} {Wording.Some(part.Item2, 4)}")
                )
                + ".";
        }

        var alike = added.Length + lacking.Length == 0 ? [nearest] : inputs;
        var (low, high) = (alike.Min(input => input.LowMicrovolts), alike.Max(input => input.HighMicrovolts));
        if (
            SeenInput.Amplitude(recording) is { } amplitude
            && (amplitude < low / UnlikeFactor || amplitude > high * UnlikeFactor)
        )
        {
            yield return FormattableString.Invariant(
                $"Its amplitude, {amplitude:G3} µV, is unlike the training data's {low:G3} to {high:G3} µV. "
            ) + "If its unit is stated wrongly, name the true one (--unit).";
        }
    }

    private static string LayoutOf(Recording recording) => SeenInput.LayoutOf(recording.Signals.Select(signal => signal.Label));

    private static bool NamesElectrodes(Recording recording) =>
        ChannelDictionary
            .Default.Resolve(recording.Signals.Select(signal => signal.Label))
            .Any(match => match.Electrode is not null);

    private static Recording? TryOpen(string path, ReadOptions options)
    {
        try
        {
            return Recording.Open(path, options);
        }
        catch (Exception error) when (error is EegDataException or ArgumentException)
        {
            // The options were meant for other files.
            return null;
        }
    }

    private SeenInput? Find(Recording recording) =>
        LayoutOf(recording) is var layout ? inputs.FirstOrDefault(input => input.Layout == layout) : null;
}
