namespace EegFoundation.Signals.Channels;

/// <summary>One naming system's electrodes, looked up without regard to case.</summary>
internal sealed class ElectrodeSystem(string name, IEnumerable<Electrode> electrodes)
{
    private readonly Dictionary<string, Electrode> _byName = electrodes.ToDictionary(
        e => e.Name,
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>The built-in systems, 10-5 first.</summary>
    public static IReadOnlyList<ElectrodeSystem> All { get; } =
    [
        .. Embedded("electrodes.tsv", "system", "name")
            .Rows.GroupBy(row => row.Text("system"))
            .Select(rows => new ElectrodeSystem(
                rows.Key,
                rows.Select(row => new Electrode(row.Text("name"), new(row.Number("x_m"), row.Number("y_m"), row.Number("z_m"))))
            )),
    ];

    public static ElectrodeSystem Standard => All[0];

    public string Name => name;

    public IReadOnlyCollection<Electrode> Electrodes => _byName.Values;

    public static ElectrodeSystem Named(string name) =>
        name is "10-20" or "10-10"
            ? Standard
            : All.FirstOrDefault(system => system.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw new ArgumentException(
                    $"There is no electrode system \"{name}\". Use one of: {string.Join(", ", All.Select(s => s.Name))}."
                );

    public static TextTable Embedded(string resource, params string[] columns)
    {
        using var reader = new StreamReader(typeof(ElectrodeSystem).Assembly.GetManifestResourceStream(resource)!);
        return TextTable.Parse(reader.ReadToEnd(), resource, columns);
    }

    public Electrode? Find(string electrode) => _byName.GetValueOrDefault(electrode);

    public bool Has(string electrode) => _byName.ContainsKey(electrode);
}
