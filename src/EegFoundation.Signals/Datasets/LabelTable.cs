using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A user's table of one label for each file.</summary>
internal static class LabelTable
{
    public static TaskDefinition Read(string path, double windowSeconds, bool regression)
    {
        var table = TextTable.Read(path, "file", "label");
        if (table.Rows.Count == 0) throw new EegDataException($"{path} has no rows under its header. Add one for each recording.");
        string[] classes = regression ? [] : [.. table.Rows.Select(row => row.Text("label")).Distinct().Order(StringComparer.Ordinal)];
        if (classes.Length == 1) throw new EegDataException($"{path} has the one label \"{classes[0]}\". Give at least two classes.");
        if (classes.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(same => same.Count() > 1) is { } spellings)
            throw new EegDataException($"{path} has labels that differ only in case: {Wording.Some(spellings)}. Spell each class one way.");

        var files = new Dictionary<string, FileLabel>();
        foreach (var row in table.Rows)
        {
            string file = Tidy(row.Text("file"));
            double target = regression ? row.Number("label") : Array.IndexOf(classes, row.Text("label"));
            if (!files.TryAdd(file, new(file, target, table.Has("subject") ? row.Text("subject") : null)))
                throw row.Error($"\"{file}\" is listed twice. Keep one of the rows.");
        }

        return new(EegTask.LabelsName, classes, windowSeconds) { Files = [.. files.Values] };
    }

    /// <summary>Pairs rows with recordings. A row names the end of a path, with or without the extension.</summary>
    public static Dictionary<PreparedRecording, FileLabel> Match(IReadOnlyList<FileLabel> rows, IEnumerable<PreparedRecording> recordings)
    {
        var byEnding = recordings.SelectMany(r => Endings(r.Source).Select(ending => (ending, r))).ToLookup(pair => pair.ending, pair => pair.r);
        var matched = new Dictionary<PreparedRecording, FileLabel>();
        foreach (var row in rows)
        {
            string[] sources = [.. byEnding[row.File].Select(recording => recording.Source).Distinct()];
            if (sources.Length > 1)
                throw new EegDataException($"\"{row.File}\" in the table of labels could be {Wording.Some(sources, 3)}. Write its folder before it.");
            foreach (var recording in byEnding[row.File])
            {
                if (!matched.TryAdd(recording, row))
                    throw new EegDataException($"\"{row.File}\" and \"{matched[recording].File}\" in the table of labels are the same file. Keep one.");
            }
        }

        return matched;
    }

    private static IEnumerable<string> Endings(string source)
    {
        string[] parts = Tidy(source).Split('/');
        return parts.Select((_, skipped) => string.Join('/', parts[skipped..])).SelectMany(end => new[] { end, Path.ChangeExtension(end, null) }).Distinct();
    }

    private static string Tidy(string path) => string.Join('/', path.Normalize().Split('/', '\\').Where(part => part is not ("" or ".")));
}
