using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A user's table of one label for each file.</summary>
internal static class LabelTable
{
    private const string Participant = "participant_id";

    public static TaskDefinition Read(
        string path,
        string column,
        double windowSeconds,
        bool regression,
        IReadOnlyList<string>? knownClasses = null
    )
    {
        column = column.ToLowerInvariant();
        bool bySubject = !TextTable.HasColumns(path, "file") && TextTable.HasColumns(path, Participant);
        var table = TextTable.Read(path, bySubject ? Participant : "file");
        if (!table.Has(column))
        {
            throw new EegDataException(
                $"{path} has no column \"{column}\". Name one of {Wording.Some(table.Columns, 20)} as the labels (--label-column)."
            );
        }

        var rows = table
            .Rows.Where(row => row.Given(column) is not null || (!bySubject && row.Optional(column).Length == 0))
            .ToArray();
        if (rows.Length == 0)
            throw new EegDataException($"{path} has no labelled rows under its header. Add one for each recording.");
        string[] classes = regression ? [] : [.. rows.Select(row => row.Text(column)).Distinct().Order(StringComparer.Ordinal)];
        if (knownClasses is not null && !classes.Except(knownClasses).Any())
            classes = [.. knownClasses];
        if (classes.Length == 1)
            throw new EegDataException($"{path} has the one label \"{classes[0]}\". Give at least two classes.");
        if (
            classes.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(same => same.Count() > 1) is
            { } spellings
        )
        {
            throw new EegDataException(
                $"{path} has labels that differ only in case: {Wording.Some(spellings)}. Spell each class one way."
            );
        }

        var files = new Dictionary<string, FileLabel>();
        foreach (var row in rows)
        {
            string key = bySubject ? "sub-" + row.Text(Participant).Replace("sub-", "") : Tidy(row.Text("file"));
            double target = regression ? row.Number(column) : Array.IndexOf(classes, row.Text(column));
            if (
                !files.TryAdd(
                    key,
                    bySubject ? new(null, target, key) : new(key, target, table.Has("subject") ? row.Text("subject") : null)
                )
            )
            {
                throw row.Error($"\"{key}\" is listed twice. Keep one of the rows.");
            }
        }

        return new(EegTask.LabelsName, classes, windowSeconds) { Files = [.. files.Values], LabelColumn = column };
    }

    /// <summary>Pairs rows with recordings. A row names the end of a path, with or without the extension.</summary>
    public static Dictionary<PreparedRecording, FileLabel> Match(
        IReadOnlyList<FileLabel> rows,
        IReadOnlyList<PreparedRecording> recordings
    )
    {
        var byEnding = recordings
            .SelectMany(r => Endings(r.Source).Select(ending => (ending, r)))
            .ToLookup(pair => pair.ending, pair => pair.r);
        var matched = new Dictionary<PreparedRecording, FileLabel>();
        var bySubject = recordings.ToLookup(recording => recording.Subject);
        foreach (var row in rows)
        {
            var named = row.File is null ? bySubject[row.Subject!] : byEnding[row.File];
            string[] sources = [.. named.Select(recording => recording.Source).Distinct()];
            if (row.File is not null && sources.Length > 1)
            {
                throw new EegDataException(
                    $"\"{row.File}\" in the table of labels could be {Wording.Some(sources, 3)}. Write its folder before it."
                );
            }

            foreach (var recording in named)
            {
                if (!matched.TryAdd(recording, row))
                {
                    throw new EegDataException(
                        $"\"{row.File}\" and \"{matched[recording].File}\" in the table of labels are the same file. Keep one."
                    );
                }
            }
        }

        return matched;
    }

    private static IEnumerable<string> Endings(string source)
    {
        string[] parts = Tidy(source).Split('/');
        return parts
            .Select((_, skipped) => string.Join('/', parts[skipped..]))
            .SelectMany(end => new[] { end, Path.ChangeExtension(end, null) })
            .Distinct();
    }

    private static string Tidy(string path) =>
        string.Join('/', path.Normalize().Split('/', '\\').Where(part => part is not ("" or ".")));
}
