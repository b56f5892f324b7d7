using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Evaluation;

/// <summary>The data that a model was trained on, by which leakage into a test is noticed.</summary>
/// <param name="Subjects">By name.</param>
/// <param name="LabelledRecordings">The SHA-256 of each raw file whose labels it learnt.</param>
/// <param name="PublishedRecordings">
/// The same for a published model's pretraining, whose people have other names in a user's copy.
/// </param>
internal sealed record SeenData(
    IReadOnlyList<string> Subjects,
    IReadOnlyList<string> LabelledRecordings,
    IReadOnlyList<string> PublishedRecordings
)
{
    /// <summary>The parts of <see cref="LabelledRecordings"/> that it learnt from. One that is not listed counts whole.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<Stretch>> Stretches { get; init; } =
        new Dictionary<string, IReadOnlyList<Stretch>>();

    /// <summary>
    /// Training may shift windows, and a recording's label is learnt from any of them, so only windows at events count by
    /// themselves.
    /// </summary>
    public static SeenData Of(EegTask task, IReadOnlyList<Example> labelled) =>
        new(
            [.. labelled.Select(example => example.Subject).Distinct()],
            [.. labelled.Select(example => example.Window.Recording.Identity).Distinct()],
            []
        )
        {
            Stretches = Stretch.Covering(labelled.Where(_ => !task.LabelsWholeRecordings).Select(example => example.Window)),
        };

    public SeenData With(SeenData other)
    {
        var whole = LabelledRecordings
            .Except(Stretches.Keys)
            .Concat(other.LabelledRecordings.Except(other.Stretches.Keys))
            .ToHashSet();
        return new(
            [.. Subjects.Union(other.Subjects)],
            [.. LabelledRecordings.Union(other.LabelledRecordings)],
            [.. PublishedRecordings.Union(other.PublishedRecordings)]
        )
        {
            Stretches = Stretches
                .Concat(other.Stretches)
                .Where(each => !whole.Contains(each.Key))
                .GroupBy(each => each.Key, each => each.Value)
                .ToDictionary(same => same.Key, same => Stretch.Merge(same.SelectMany(stretches => stretches))),
        };
    }

    /// <summary>How many of the examples share signal with those that it learnt from.</summary>
    public int CountAmong(IEnumerable<Example> examples)
    {
        var labelled = LabelledRecordings.ToHashSet();
        return examples
            .Select(example => example.Window)
            .Count(window =>
                labelled.Contains(window.Recording.Identity)
                && Stretches.GetValueOrDefault(window.Recording.Identity)?.Any(Stretch.Of(window).Overlaps) != false
            );
    }

    /// <summary>
    /// Whom it has seen, by the names that the examples have for them: a table of labels may name a subject otherwise than the
    /// shard does. A published model calls its people <c>data set/subject</c>, so that a user's own <c>sub-01</c> is none of
    /// them. They are recognised by a known data set's name, or by the content of a recording.
    /// </summary>
    public string[] PeopleAmong(IEnumerable<Example> examples)
    {
        var (names, contents) = (Subjects.ToHashSet(), PublishedRecordings.ToHashSet());
        var shortNames = names.Select(name => name[(name.LastIndexOf('/') + 1)..]).ToHashSet();

        // A file that is in no shard has no checksum yet, and is read for one only if its subject's name gives cause.
        string Content(PreparedRecording recording) =>
            recording.Description is { Stamp: null, Raw: { } raw }
            && shortNames.Contains(recording.Subject)
            && File.Exists(raw.Source)
                ? SourceFiles.Stamp(raw).Sha256
                : recording.Identity;
        bool IsPublished(PreparedRecording recording) =>
            contents.Count > 0
            && (names.Contains($"{recording.Dataset}/{recording.Subject}") || contents.Contains(Content(recording)));

        return
        [
            .. (
                from ofRecording in examples.GroupBy(example => example.Window.Recording)
                let published = IsPublished(ofRecording.Key)
                from name in ofRecording.Select(example => example.Subject).Append(ofRecording.Key.Subject)
                where published || names.Contains(name)
                select name
            ).Distinct(),
        ];
    }
}
