using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>
/// Tells whom a model has seen. A published model calls its people <c>data set/subject</c>, so that a user's own <c>sub-01</c> is
/// none of them. They are recognised by a known data set's name, or by the content of a recording.
/// </summary>
internal static class SeenPeople
{
    /// <summary>
    /// By the names that the examples have for them. A table of labels may name a subject otherwise than the shard does.
    /// </summary>
    public static string[] Among(IEnumerable<Example> examples, EegModel model)
    {
        var (names, contents) = (model.SeenSubjects.ToHashSet(), (model.Provenance.PretrainingRecordings ?? []).ToHashSet());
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
