using System.Text.Json;
using EegFoundation.Signals.Formats.Positions;

namespace EegFoundation.Signals.Formats.Bids;

/// <summary>An electrodes.tsv with the coordsystem.json beside it.</summary>
internal static class BidsPositions
{
    public static readonly string[] Columns = ["name", "x", "y", "z"];

    private static readonly string[] NoseFirstSystems = ["CTF", "EEGLAB", "EEGLAB-HJ", "4DBti", "KitYokogawa"];

    public static FilePoints Read(string path)
    {
        const string Suffix = "electrodes.tsv";
        string sidecar = path.EndsWith(Suffix, StringComparison.OrdinalIgnoreCase)
            ? path[..^Suffix.Length] + "coordsystem.json"
            : "";
        var system = File.Exists(sidecar) ? BidsPath.ReadJson(sidecar) : [];
        string? Setting(string key) => system.TryGetValue(key, out var value) ? value.ToString() : null;
        Func<string, double, double, double, FilePoint> point = NoseFirstSystems.Contains(Setting("EEGCoordinateSystem"))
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
