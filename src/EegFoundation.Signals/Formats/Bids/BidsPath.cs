using System.Text.Json;

namespace EegFoundation.Signals.Formats.Bids;

/// <summary>A recording's place in a BIDS data set, and the sidecars that apply to it by the inheritance principle.</summary>
internal sealed class BidsPath
{
    private const string Description = "dataset_description.json";

    // The deepest that a recording lies: root, subject, session, data type.
    private const int Levels = 4;

    private readonly Dictionary<string, string> _entities;
    private readonly string[] _foldersUpToRoot;

    private BidsPath(Dictionary<string, string> entities, string[] folders) =>
        (_entities, _foldersUpToRoot) = (entities, folders);

    public string Root => _foldersUpToRoot[^1];

    public string Subject => $"sub-{_entities["sub"]}";

    public string? Session => _entities.TryGetValue("ses", out string? session) ? $"ses-{session}" : null;

    public static bool IsRoot(string folder) => InputFile.Exists(Path.Combine(folder, Description));

    /// <summary>Null unless the file is named like sub-…_eeg. Outside a data set, only its own folder holds sidecars.</summary>
    public static BidsPath? Of(string path) =>
        Parse(path) is var (entities, suffix)
        && suffix.Equals("eeg", StringComparison.OrdinalIgnoreCase)
        && entities.ContainsKey("sub")
            ? OfAny(path)
            : null;

    /// <summary>The place of any file of a data set, such as a sidecar that inherits from others.</summary>
    public static BidsPath OfAny(string path)
    {
        var entities = Parse(path).Entities;
        string? subject = entities.GetValueOrDefault("sub");
        var folders = new List<string>();
        for (
            string? folder = Path.GetDirectoryName(Path.GetFullPath(path));
            folder is not null && folders.Count < Levels;
            folder = Path.GetDirectoryName(folder)
        )
        {
            folders.Add(folder);
        }

        int root = folders.FindIndex(IsRoot);
        if (root < 0)
            root = folders.FindIndex(folder => Path.GetFileName(folder) == $"sub-{subject}") + 1;
        return new(entities, [.. folders.Take(root + 1)]);
    }

    public static string? SpaceOf(string path) => Parse(path).Entities.GetValueOrDefault("space");

    public static Dictionary<string, JsonElement> ReadJson(string path)
    {
        try
        {
            return JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(TextFile.Read(path)) ?? [];
        }
        catch (JsonException error)
        {
            throw new EegDataException(
                $"{path}, line {error.LineNumber + 1}: this is not a valid JSON object. Correct it.",
                error
            );
        }
    }

    /// <summary>
    /// The files whose entities the recording all has, nearest and most specific first. Electrodes may add a space, of which
    /// the digitiser's own is preferred.
    /// </summary>
    public IEnumerable<string> Sidecars(string suffix, string extension) =>
        _foldersUpToRoot.SelectMany(folder =>
            from path in InputFile.FilesIn(folder)
            where path.EndsWith(suffix + extension, StringComparison.OrdinalIgnoreCase)
            let name = Parse(path)
            where
                name.Suffix.Equals(suffix, StringComparison.OrdinalIgnoreCase)
                && name.Entities.All(entity => entity.Key == "space" || _entities.GetValueOrDefault(entity.Key) == entity.Value)
            orderby name.Entities.Count(entity => entity.Key != "space") descending, name.Entities.GetValueOrDefault("space")
                == "CapTrak" descending, name.Entities.Count, path
            select path
        );

    private static (Dictionary<string, string> Entities, string Suffix) Parse(string path)
    {
        string[] parts = InputFile.Stem(Path.TrimEndingDirectorySeparator(path)).Split('_');
        return (
            parts[..^1]
                .Select(part => part.Split('-', 2))
                .DistinctBy(pair => pair[0])
                .ToDictionary(pair => pair[0], pair => pair[^1]),
            parts[^1]
        );
    }
}
