namespace EegFoundation.Signals.Formats.BrainVision;

/// <summary>A BrainVision header or marker file: sections of keys and values, in any letter case.</summary>
internal sealed class IniFile
{
    private readonly Dictionary<string, List<(string Key, string Value)>> _sections = new(StringComparer.OrdinalIgnoreCase);

    public IniFile(string path)
    {
        Path = path;
        List<(string, string)>? section = null;
        foreach (string line in TextFile.Lines(path).Select(line => line.Trim()))
        {
            // The comment section is free text, with brackets and equals signs of its own.
            if (line.Equals("[Comment]", StringComparison.OrdinalIgnoreCase))
                section = null;
            else if (line is ['[', .. var name, ']'])
                section = _sections.TryGetValue(name.Trim(), out var known) ? known : _sections[name.Trim()] = [];
            else if (!line.StartsWith(';') && line.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value])
                section?.Add((key, value));
        }

        if (_sections.Count == 0)
            throw Limits.Damaged(path, $"it has no section such as [Common Infos], so it is not a BrainVision file");
    }

    public string Path { get; }

    public string? Text(string section, string key) =>
        _sections.GetValueOrDefault(section)?.Find(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase)).Value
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
        from entry in _sections.GetValueOrDefault(section) ?? []
        where entry.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)
        let number = Numbers.Parse(entry.Key[prefix.Length..])
        where number is not null
        select ((int)number, entry.Value.Split(',').Select(field => field.Replace(@"\1", ",")).ToArray());
}
