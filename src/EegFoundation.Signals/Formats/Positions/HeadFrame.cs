using EegFoundation.Signals.Channels;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Formats.Positions;

/// <summary>Brings a file's points into the head frame by scaling, turning and shifting; their shape is never changed.</summary>
internal static class HeadFrame
{
    private const int FewestForFit = 5;
    private const double WorstFitMetres = 0.03;

    private static readonly Vector<double> TemplateCentre = Vector<double>.Build.Dense([0, 0.015, 0.04]);

    private static readonly (LengthUnit Unit, string Name, double Metres)[] Units =
    [
        (LengthUnit.Metre, "m", 1),
        (LengthUnit.Centimetre, "cm", 0.01),
        (LengthUnit.Millimetre, "mm", 0.001),
        (LengthUnit.HeadRadius, "head radii", 0.095),
    ];

    private static readonly string[][] FiducialNames =
    [
        ["nz", "nas", "nasion", "fidnz"],
        ["lpa", "fidt9", "leftear"],
        ["rpa", "fidt10", "rightear"],
    ];

    private delegate Vector<double> Move(Vector<double> metres);

    /// <summary>Null if the file gives no position.</summary>
    /// <exception cref="EegDataException">The points do not have the size or shape of a head in any unit.</exception>
    public static ElectrodePositions? Place(FilePoints file, LengthUnit? userUnit, string source)
    {
        FilePoint[] given = [.. file.Points.Where(point => point.IsGiven)];
        FilePoint[] electrodes = [.. given.Where(point => FiducialIndex(point.Label) < 0)];
        if (electrodes.Length == 0)
            return null;
        var (centre, radius) = Sphere([.. electrodes.Select(ToVector)]);

        var warnings = file.Warnings.ToList();
        var unit = Units.FirstOrDefault(u => userUnit is null ? radius * u.Metres is > 0.04 and < 0.2 : u.Unit == userUnit);
        if (unit.Name is null || !(radius * unit.Metres is > 0.02 and < 0.25))
        {
            throw new EegDataException(
                FormattableString.Invariant(
                    $"The positions in {source} have a radius of {radius:G3}, which is not a head's in {unit.Name ?? "m, cm, mm or head radii"}. Correct them or their unit."
                )
            );
        }

        if (userUnit is null && file.StatedUnit is { } stated && Units.Any(u => u.Name == stated) && stated != unit.Name)
            warnings.Add($"The positions are said to be in {stated}, but have a head's size in {unit.Name}; they were read so.");

        Vector<double> Metres(FilePoint point) => ToVector(point) * unit.Metres;
        var (move, method) = ByFiducials([.. file.Landmarks.Concat(given)], Metres)
            ?? ByNames(electrodes, Metres, warnings)
            ?? (point => point - centre * unit.Metres + TemplateCentre, "centred on the template head, with the format's axes");

        PositionPoint[] points =
        [
            .. given.Select(point => new PositionPoint(point.Label, point.Values, ToPosition(move(Metres(point))))),
        ];
        var onHead = points
            .Where(point => FiducialIndex(point.Label) < 0 && point.Label.Length > 0)
            .ToLookup(point => point.Position.DistanceTo(ToPosition(TemplateCentre)) is > 0.03 and < 0.2);
        if (onHead[false].Any())
        {
            warnings.Add(
                $"The positions of {Wording.Some(onHead[false].Select(point => point.Label))} are not on the head and are not used."
            );
        }

        return new()
        {
            Points = points,
            Electrodes =
            [
                .. onHead[true].DistinctBy(point => point.Label).Select(point => new Electrode(point.Label, point.Position)),
            ],
            FileFields = file.Fields,
            FileUnit = file.StatedUnit,
            Unit = unit.Unit,
            Method = $"in {unit.Name} ({(userUnit is null ? "inferred from the head's size" : "as given")}), {method}",
            Warnings = warnings,
        };
    }

    private static (Move, string)? ByFiducials(FilePoint[] points, Func<FilePoint, Vector<double>> metres)
    {
        var found = Enumerable
            .Range(0, 3)
            .Select(i => points.FirstOrDefault(point => FiducialIndex(point.Label) == i))
            .OfType<FilePoint>()
            .Select(metres)
            .ToArray();
        if (found is not [var nasion, var left, var right] || (right - left).L2Norm() is not (> 0.06 and < 0.3))
            return null;
        var x = (right - left).Normalize(2);
        var origin = left + x * x.DotProduct(nasion - left);
        if ((nasion - origin).L2Norm() is not (> 0.03 and < 0.2))
            return null;

        var y = (nasion - origin).Normalize(2);
        var z = Vector<double>.Build.Dense(3, i => x[(i + 1) % 3] * y[(i + 2) % 3] - x[(i + 2) % 3] * y[(i + 1) % 3]);
        var axes = Matrix<double>.Build.DenseOfRowVectors(x, y, z);
        return (point => axes * (point - origin), "placed by their fiducials");
    }

    /// <summary>Kabsch's rigid fit to the dictionary's sites of the same names, which settles axes and origin that a file does not state.</summary>
    private static (Move, string)? ByNames(FilePoint[] points, Func<FilePoint, Vector<double>> metres, List<string> warnings)
    {
        var pairs = points
            .Zip(ChannelDictionary.Default.Resolve(points.Select(point => point.Label)))
            .Where(pair => pair.Second is { Electrode: not null, Reference: null })
            .Select(pair => (From: metres(pair.First), To: ToVector(pair.Second.Electrode!.Position)))
            .ToArray();
        if (pairs.Length < FewestForFit)
            return null;

        var (from, to) = (
            pairs.Select(p => p.From).Aggregate((a, b) => a + b) / pairs.Length,
            pairs.Select(p => p.To).Aggregate((a, b) => a + b) / pairs.Length
        );
        var svd = pairs.Select(p => (p.To - to).OuterProduct(p.From - from)).Aggregate((a, b) => a + b).Svd();
        var rotation =
            svd.U * Matrix<double>.Build.DenseOfDiagonalArray([1, 1, Math.Sign((svd.U * svd.VT).Determinant())]) * svd.VT;
        Move move = point => rotation * (point - from) + to;

        double error = pairs.Select(p => (move(p.From) - p.To).L2Norm()).RootMeanSquare();
        if (error <= WorstFitMetres)
            return (move, $"fitted to {pairs.Length} named sites of the template head");
        warnings.Add(
            FormattableString.Invariant(
                $"The positions lie {error * 1000:0} mm from the usual sites of their names, even at their best fit. Check them."
            )
        );
        return null;
    }

    /// <summary>The best sphere where the points span enough of one, and otherwise that about the file's origin.</summary>
    private static (Vector<double> Centre, double Radius) Sphere(Vector<double>[] points)
    {
        double aboutOrigin = points.Select(point => point.L2Norm()).Median();
        if (
            points.Length >= 2 * FewestForFit
            && aboutOrigin is > 1e-9 and < 1e9
            && points.All(point => point.L2Norm() < 100 * aboutOrigin)
        )
        {
            var design = Matrix<double>.Build.Dense(points.Length, 4, (i, j) => j < 3 ? 2 * points[i][j] / aboutOrigin : 1);
            var normal = design.TransposeThisAndMultiply(design);
            if (normal.ConditionNumber() < 1e8)
            {
                var squares = Vector<double>.Build.Dense(points.Length, i => Math.Pow(points[i].L2Norm() / aboutOrigin, 2));
                var centre = normal.Solve(design.TransposeThisAndMultiply(squares)).SubVector(0, 3) * aboutOrigin;
                return (centre, points.Select(point => (point - centre).L2Norm()).Median());
            }
        }

        return (Vector<double>.Build.Dense(3), aboutOrigin);
    }

    private static int FiducialIndex(string label) =>
        Array.FindIndex(FiducialNames, names => names.Contains(LabelParser.Tidy(label).ToLowerInvariant()));

    private static Vector<double> ToVector(FilePoint point) => ToVector(point.Point);

    private static Vector<double> ToVector(HeadPosition point) => Vector<double>.Build.Dense([point.X, point.Y, point.Z]);

    private static HeadPosition ToPosition(Vector<double> point) => new(point[0], point[1], point[2]);
}
