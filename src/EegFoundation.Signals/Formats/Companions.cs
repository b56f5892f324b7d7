namespace EegFoundation.Signals.Formats;

/// <summary>Finds the files that a header names. Only its own folder is searched, whatever path it gives.</summary>
internal static class Companions
{
    /// <summary>The named file or, since renaming leaves the old name in the header, the one with the header's own name.</summary>
    public static string? Find(string header, string? named, string usualExtension, List<string> warnings)
    {
        string stem = InputFile.Stem(header);
        string name = (named ?? "").Replace("$b", stem).Split('/', '\\')[^1].Trim();
        if (Beside(header, name) is { } found)
            return found;

        string? own = Beside(header, stem + Path.GetExtension(name)) ?? Beside(header, stem + usualExtension);
        if (own is not null && name.Length > 0)
            warnings.Add($"The header names {name}, which is not there; {Path.GetFileName(own)} was used.");
        return own;
    }

    /// <summary>
    /// A file in the same folder, in any letter case and perhaps as a .gz. A link may have it beside its target.
    /// </summary>
    public static string? Beside(string path, string name) => Beside(path, [name]);

    /// <summary>The first of several names that is there.</summary>
    public static string? Beside(string path, IReadOnlyList<string> names)
    {
        string? In(string folder)
        {
            if (Path.Join(folder, names[0]) is var exact && InputFile.Exists(exact))
                return exact;
            var files = InputFile
                .FilesIn(folder)
                .ToLookup(file => Path.GetFileName(InputFile.Unpacked(file)), StringComparer.OrdinalIgnoreCase);
            return names.SelectMany(name => files[name].Order(StringComparer.Ordinal)).FirstOrDefault();
        }

        return In(Path.GetDirectoryName(Path.GetFullPath(path))!)
            ?? (
                File.Exists(path)
                && new FileInfo(path).LinkTarget is not null
                && Path.GetDirectoryName(InputFile.RealPath(path)) is { } real
                    ? In(real)
                    : null
            );
    }

    public static EegDataException Missing(string header, string? named) =>
        new($"{header} needs its data file {named}, which is not in its folder. Keep the files of a recording together.");
}
