using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Formats.Positions;

/// <summary>A point as a file gives it, and in Cartesian form with the format's axes turned to right, nose and up. The unit is still the file's.</summary>
internal sealed record FilePoint(string Label, double[] Values, HeadPosition Point)
{
    public static FilePoint Cartesian(string label, double x, double y, double z) => new(label, [x, y, z], new(x, y, z));

    /// <summary>The axes of EEGLAB and CTF: x to the nose, y to the left.</summary>
    public static FilePoint NoseFirst(string label, double x, double y, double z) => new(label, [x, y, z], new(-y, x, z));

    /// <summary>BrainVision's angles: theta from the vertex, negative on the left; phi from the right ear towards the nose.</summary>
    public static FilePoint Spherical(string label, double radius, double thetaDegrees, double phiDegrees)
    {
        var ((sinTheta, cosTheta), (sinPhi, cosPhi)) = (double.SinCosPi(thetaDegrees / 180), double.SinCosPi(phiDegrees / 180));
        return new(
            label,
            [radius, thetaDegrees, phiDegrees],
            new(radius * sinTheta * cosPhi, radius * sinTheta * sinPhi, radius * cosTheta)
        );
    }

    /// <summary>EEGLAB's polar form: an angle clockwise from the nose, and a radius of 0.5 at the head's equator.</summary>
    public static FilePoint Polar(string label, double thetaDegrees, double radius) =>
        Spherical(label, 1, 180 * radius, 90 - thetaDegrees) with
        {
            Values = [thetaDegrees, radius],
        };

    /// <summary>Files write zeros or NaN for a channel without a position.</summary>
    public bool IsGiven => Point.DistanceTo(default) is > 0 and < double.PositiveInfinity;
}

/// <summary>The points of one file.</summary>
internal sealed record FilePoints(IReadOnlyList<FilePoint> Points, IReadOnlyList<string> Fields)
{
    public static readonly string[] Xyz = ["x", "y", "z"];
    public static readonly string[] RadiusThetaPhi = ["radius", "theta_deg", "phi_deg"];

    public string? StatedUnit { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Fiducials that the file keeps apart from its electrodes.</summary>
    public IReadOnlyList<FilePoint> Landmarks { get; init; } = [];
}
