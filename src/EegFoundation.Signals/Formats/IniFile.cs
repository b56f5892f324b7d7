namespace EegFoundation.Signals.Formats;

/// <summary>A header of BrainVision or Persyst: sections of keys and values, in any letter case.</summary>
internal sealed class IniFile
{
    private readonly Dictionary<string, List<string>> _sections = new(StringComparer.OrdinalIgnoreCase);

    public IniFile(string path, string format = "BrainVision")
    {
        Path = path;
        List<string>? section = null;
        foreach (string line in TextFile.Lines(path).Select(line => line.Trim()))
        {
            // The comment section is free text, with brackets and equals signs of its own.
            if (line.Equals("[Comment]", StringComparison.OrdinalIgnoreCase))
                section = null;
            else if (line is ['[', .. var name, ']'])
                section = _sections.TryGetValue(name.Trim(), out var known) ? known : _sections[name.Trim()] = [];
            else if (line is [not ';', ..])
                section?.Add(line);
        }

        if (_sections.Count == 0)
            throw Limits.Damaged(path, $"it has no section in brackets, so it is not a {format} file");
    }

    public string Path { get; }

    public IEnumerable<string> Lines(string section) => _sections.GetValueOrDefault(section) ?? [];

    public IEnumerable<(string Key, string Value)> Entries(string section) =>
        from line in Lines(section)
        let parts = line.Split('=', 2, StringSplitOptions.TrimEntries)
        where parts.Length == 2
        select (parts[0], parts[1]);

    /// <summary>Which of the allowed values a key has; the first is the default.</summary>
    public int Choose(string section, string key, params string[] allowed) =>
        Array.IndexOf(allowed, Text(section, key)?.ToUpperInvariant() ?? allowed[0]) is >= 0 and var index
            ? index
            : throw Limits.Damaged(Path, $"{key} is \"{Text(section, key)}\", and only {string.Join(" or ", allowed)} is read");

    public string? Text(string section, string key) =>
        Entries(section).FirstOrDefault(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Value
            is { Length: > 0 } value
            ? value
            : null;

    public double? Number(string section, string key) => Text(section, key) is { } text ? Number(text, key, whenEmpty: 0) : null;

    public double Number(string? text, string field, double whenEmpty) =>
        string.IsNullOrEmpty(text)
            ? whenEmpty
            : Numbers.Parse(text) ?? throw Limits.Damaged(Path, $"{field} is \"{text}\", which is not a number");

    /// <summary>Entries like Ch3=a,b,c by their number. A comma within a field is written \1.</summary>
    public IEnumerable<(int Number, string[] Fields)> Numbered(string section, string prefix) =>
        from entry in Entries(section)
        where entry.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
        let number = Numbers.Parse(entry.Key[prefix.Length..])
        where number is not null
        select ((int)number, entry.Value.Split(',').Select(field => field.Replace(@"\1", ",")).ToArray());
}
