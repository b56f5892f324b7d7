namespace EegFoundation.Signals.Formats;

/// <summary>Finds the files that a header names. Only its own folder is searched, whatever path it gives.</summary>
internal static class Companions
{
    /// <summary>The named file or, since renaming leaves the old name in the header, the one with the header's own name.</summary>
    public static string? Find(string header, string? named, string usualExtension, List<string> warnings)
    {
        string stem = Path.GetFileNameWithoutExtension(header);
        string name = (named ?? "").Replace("$b", stem).Split('/', '\\')[^1].Trim();
        if (Beside(header, name) is { } found)
            return found;

        string? own = Beside(header, stem + Path.GetExtension(name)) ?? Beside(header, stem + usualExtension);
        if (own is not null && name.Length > 0)
            warnings.Add($"The header names {name}, which is not there; {Path.GetFileName(own)} was used.");
        return own;
    }

    /// <summary>A file in the same folder, in any letter case.</summary>
    public static string? Beside(string path, string name)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!,
            exact = Path.Join(folder, name);
        return File.Exists(exact)
            ? exact
            : Directory
                .EnumerateFiles(folder)
                .FirstOrDefault(file => Path.GetFileName(file).Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    public static EegDataException Missing(string header, string? named) =>
        new($"{header} needs its data file {named}, which is not in its folder. Keep the files of a recording together.");
}
