using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Channels;

/// <summary>The scalp as a surface about the middle of the template's electrodes.</summary>
internal static partial class Scalp
{
    /// <summary>It lies in front of and above the head frame's origin.</summary>
    public static HeadPosition Centre { get; } = new(0, 0.015, 0.04);

    /// <summary>The distinct sites of the 10-5 system, without those of the primed and postfixed tables.</summary>
    public static IReadOnlyList<HeadPosition> Mesh { get; } =
    [.. ElectrodeSystem.Standard.Electrodes.Where(e => RegularName().IsMatch(e.Name)).Select(e => e.Position).Distinct()];

    /// <summary>The unit vector from the centre to a position; upwards for the centre itself.</summary>
    public static HeadPosition DirectionOf(HeadPosition position) =>
        position.DistanceTo(Centre) is > 0 and var radius
            ? new((position.X - Centre.X) / radius, (position.Y - Centre.Y) / radius, (position.Z - Centre.Z) / radius)
            : new(0, 0, 1);

    /// <summary>Seen from above, with each point as far from the middle as its angle from the vertex, in radians.</summary>
    public static (double Right, double Front) Flatten(HeadPosition position)
    {
        var (x, y, z) = DirectionOf(position);
        double angle = Math.Acos(Math.Clamp(z, -1, 1)),
            azimuth = Math.Atan2(y, x);
        return (angle * Math.Cos(azimuth), angle * Math.Sin(azimuth));
    }

    [GeneratedRegex(@"^[A-Z][A-Za-z]*(z|\d+h?)$")]
    private static partial Regex RegularName();
}
