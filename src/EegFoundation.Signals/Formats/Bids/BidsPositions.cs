using System.Text.Json;
using EegFoundation.Signals.Formats.Positions;

namespace EegFoundation.Signals.Formats.Bids;

/// <summary>An electrodes.tsv with the coordsystem.json that it inherits.</summary>
internal static class BidsPositions
{
    public static readonly string[] Columns = ["name", "x", "y", "z"];

    private static readonly string[] NoseFirstSystems = ["CTF", "EEGLAB", "EEGLAB-HJ", "4DBti", "KitYokogawa"];

    public static FilePoints Read(string path) => Read(path, BidsPath.OfAny(path));

    /// <param name="path">The table.</param>
    /// <param name="heir">The file that inherits the coordinate system: the table, or a recording that it applies to.</param>
    public static FilePoints Read(string path, BidsPath heir)
    {
        string? space = BidsPath.SpaceOf(path);
        var sidecars = path.EndsWith("electrodes.tsv", StringComparison.OrdinalIgnoreCase)
            ? heir.Sidecars("coordsystem", ".json").ToArray()
            : [];
        if (sidecars.Where(sidecar => BidsPath.SpaceOf(sidecar) == space).ToArray() is not [_, ..] applicable)
            applicable = [.. sidecars.Where(sidecar => BidsPath.SpaceOf(sidecar) is null)];
        var system = applicable.SelectMany(BidsPath.ReadJson).DistinctBy(setting => setting.Key).ToDictionary();
        string? Setting(string key) => system.TryGetValue(key, out var value) ? value.ToString() : null;
        Func<string, double, double, double, FilePoint> point = NoseFirstSystems.Contains(Setting("EEGCoordinateSystem") ?? space)
            ? FilePoint.NoseFirst
            : FilePoint.Cartesian;

        // Landmarks help only if they are in the electrodes' own system and unit.
        bool comparable =
            (Setting("AnatomicalLandmarkCoordinateSystem") ?? Setting("EEGCoordinateSystem")) == Setting("EEGCoordinateSystem")
            && (Setting("AnatomicalLandmarkCoordinateUnits") ?? Setting("EEGCoordinateUnits")) == Setting("EEGCoordinateUnits");
        var landmarks = new List<FilePoint>();
        if (comparable && system.GetValueOrDefault("AnatomicalLandmarkCoordinates") is { ValueKind: JsonValueKind.Object } named)
        {
            foreach (var landmark in named.EnumerateObject().Where(entry => entry.Value.ValueKind == JsonValueKind.Array))
            {
                if (
                    landmark.Value.EnumerateArray().Select(value => Numbers.Parse(value.ToString())).ToArray()
                    is [{ } x, { } y, { } z]
                )
                {
                    landmarks.Add(point(landmark.Name, x, y, z));
                }
            }
        }

        var rows = TextTable.Read(path, Columns).Rows.Where(row => Columns.Skip(1).All(axis => row.Given(axis) is not null));
        return new(
            [.. rows.Select(row => point(row.Text("name"), row.Number("x"), row.Number("y"), row.Number("z")))],
            FilePoints.Xyz
        )
        {
            StatedUnit = Setting("EEGCoordinateUnits"),
            Landmarks = landmarks,
        };
    }
}
