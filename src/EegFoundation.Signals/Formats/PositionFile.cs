using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Bids;
using EegFoundation.Signals.Formats.Positions;

namespace EegFoundation.Signals.Formats;

/// <summary>Reads electrode positions from .elc, .sfp, .loc, .locs, .csd, .bvef and BIDS electrodes.tsv files.</summary>
public static partial class PositionFile
{
    private static readonly Dictionary<string, Func<string, FilePoints>> Readers = new(StringComparer.OrdinalIgnoreCase)
    {
        [".elc"] = ReadElc,
        [".sfp"] = path =>
            new(Rows(path, leading: 0, numbers: 3, (label, v) => FilePoint.Cartesian(label, v[0], v[1], v[2])), FilePoints.Xyz),
        [".csd"] = path =>
            new(Rows(path, leading: 0, numbers: 7, (label, v) => FilePoint.Cartesian(label, v[3], v[4], v[5])), FilePoints.Xyz),
        [".loc"] = ReadLoc,
        [".locs"] = ReadLoc,
        [".eloc"] = ReadLoc,
        [".bvef"] = ReadBvef,
    };

    /// <summary>Whether a file is one of these: by its extension, or as a table with the columns name, x, y and z.</summary>
    public static bool CanRead(string path) =>
        Readers.ContainsKey(Path.GetExtension(path))
        || (
            Path.GetExtension(path).ToLowerInvariant() is ".tsv" or ".csv" or ".txt"
            && TextTable.HasColumns(path, BidsPositions.Columns)
        );

    /// <summary>Reads a file and brings its points into the head frame.</summary>
    /// <param name="path">The file.</param>
    /// <param name="unit">The unit of its numbers; by default the one that gives a head's size.</param>
    /// <exception cref="EegDataException">The file is damaged, or its points do not form a head.</exception>
    public static ElectrodePositions Read(string path, LengthUnit? unit = null)
    {
        var points = Readers.GetValueOrDefault(Path.GetExtension(path), BidsPositions.Read)(path);
        if (points.Points.Count > Limits.Channels)
            throw Wrong(path, $"it has {points.Points.Count} points, over the limit of {Limits.Channels}");
        if (
            points
                .Points.CountBy(point => point.Label)
                .FirstOrDefault(c => c.Value > 1 && !c.Key.Equals("headshape", StringComparison.OrdinalIgnoreCase))
                .Key is
            { } twice
        )
        {
            throw Wrong(path, $"\"{twice}\" is listed twice");
        }

        return HeadFrame.Place(points with { Warnings = TextFile.EncodingWarnings(path) }, unit, path)
            ?? throw Wrong(path, "it gives no electrode a position");
    }

    private static FilePoints ReadLoc(string path) =>
        new(Rows(path, leading: 3, numbers: 0, (label, v) => FilePoint.Polar(label, v[1], v[2])), ["theta_deg", "polar_radius"]);

    /// <summary>Lines of a label and numbers, before or after it. Lines above the first such line are a title or a header.</summary>
    private static List<FilePoint> Rows(string path, int leading, int numbers, Func<string, double[], FilePoint> point)
    {
        var points = new List<FilePoint>();
        foreach (var (line, cells) in Cells(path))
        {
            double?[] values = [.. cells.Take(leading).Concat(cells.TakeLast(numbers)).Select(Numbers.Parse)];
            if (cells.Length > leading + numbers && values.All(value => value is not null))
            {
                points.Add(point(string.Join(' ', cells[leading..^numbers]), [.. values.Select(value => value!.Value)]));
            }
            else if (points.Count > 0 || cells.Count(cell => Numbers.Parse(cell) is not null) >= Math.Max(2, cells.Length - 2))
            {
                throw Wrong(
                    path,
                    $"line {line} should have a label and {leading + numbers} numbers, but is \"{string.Join(' ', cells)}\""
                );
            }
        }

        return points;
    }

    private static FilePoints ReadElc(string path)
    {
        var (coordinates, labels, settings) = (new List<double[]>(), new List<string>(), new Dictionary<string, string>());
        string section = "";
        foreach (var (line, cells) in Cells(path))
        {
            string first = cells[0].TrimEnd('=', ':').ToLowerInvariant();
            if (first is "positions" or "labels" or "headshapepoints" or "polygons")
            {
                section = first;
            }
            else if (
                first.Split('=')
                is [
                    var key
                    and (
                        "unitposition"
                        or "numberpositions"
                        or "referencelabel"
                        or "numberheadshapepoints"
                        or "unitheadshapepoints"
                        or "numberpolygons"
                        or "typepolygons"
                    ),
                    ..,
                ]
            )
            {
                settings[key] = cells[^1].Split('=')[^1].ToLowerInvariant();
            }
            else if (section == "labels")
            {
                labels.AddRange(cells);
            }
            else if (section == "positions")
            {
                coordinates.Add(Coordinates(line, cells));
            }
        }

        double[] Coordinates(int line, string[] cells) =>
            cells.TakeLast(3).Select(Numbers.Parse).ToArray() is [{ } x, { } y, { } z]
                ? [x, y, z]
                : throw Wrong(path, $"line {line} should end in three numbers, but is \"{string.Join(' ', cells)}\"");

        double stated = Numbers.Parse(settings.GetValueOrDefault("numberpositions")) ?? coordinates.Count;
        if (labels.Count != coordinates.Count || stated != coordinates.Count)
            throw Wrong(path, $"NumberPositions is {stated}, but it has {coordinates.Count} positions and {labels.Count} labels");
        return new([.. labels.Zip(coordinates, (label, v) => FilePoint.Cartesian(label, v[0], v[1], v[2]))], FilePoints.Xyz)
        {
            StatedUnit = settings.GetValueOrDefault("unitposition"),
        };
    }

    private static FilePoints ReadBvef(string path) =>
        new(
            [
                .. SafeXml
                    .Parse(TextFile.Read(path), path)
                    .Children("Electrode")
                    .Select(electrode =>
                    {
                        string name = electrode.Text("Name") ?? throw Wrong(path, "an electrode has no Name");
                        double Number(string field) =>
                            Numbers.Parse(electrode.Text(field))
                            ?? throw Wrong(path, $"{field} of \"{name}\" is \"{electrode.Text(field)}\"");
                        return FilePoint.Spherical(name, Number("Radius"), Number("Theta"), Number("Phi"));
                    }),
            ],
            FilePoints.RadiusThetaPhi
        );

    /// <summary>Commas separate cells only in a line that nothing else separates; otherwise they are decimal commas.</summary>
    private static IEnumerable<(int Line, string[] Cells)> Cells(string path) =>
        from line in TextFile.Lines(path).Index()
        let text = line.Item.Trim()
        where !Comment().IsMatch(text)
        let cells = Blanks()
            .Split(
                text.Contains(';') || text.Split(',').Length < 4 || text.Split(',').Any(cell => Blanks().IsMatch(cell.Trim()))
                    ? text
                    : text.Replace(',', ' ')
            )
            .Select(cell => cell is ['"', .. var inner, '"'] ? inner : cell)
            .Where(cell => cell.Length > 0)
            .ToArray()
        where cells.Length > 0
        select (line.Index + 1, cells);

    private static EegDataException Wrong(string path, string cause) =>
        new($"{path} cannot be read as electrode positions: {cause}. Correct it or export it again.");

    [GeneratedRegex(@"^(#|%|//)")]
    private static partial Regex Comment();

    [GeneratedRegex(@"[\s;]+")]
    private static partial Regex Blanks();
}
