using System.Numerics;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Simulation;

/// <summary>A current dipole in a homogeneous sphere of radius 1 that is fitted to the dictionary's head.</summary>
internal readonly record struct Dipole(Vector3 Location, Vector3 Moment)
{
    private static readonly Vector3 HeadCentre = new(0, 0.015f, 0.04f);

    public static Vector3 DirectionOf(HeadPosition position) =>
        Vector3.Normalize(new Vector3((float)position.X, (float)position.Y, (float)position.Z) - HeadCentre);

    /// <summary>A source that points outwards, at a share of the radius.</summary>
    public static Dipole Radial(Vector3 direction, float eccentricity) =>
        new(Vector3.Normalize(direction) * eccentricity, Vector3.Normalize(direction));

    /// <summary>The closed form of the potential at a point on the surface, up to the factor 1 / (4πσ).</summary>
    public float PotentialAt(Vector3 surface)
    {
        var offset = surface - Location;
        float distance = offset.Length();
        var field =
            2 * offset / (distance * distance * distance)
            + (surface * distance + offset) / (distance * (distance + Vector3.Dot(surface, offset)));
        return Vector3.Dot(Moment, field);
    }

    /// <summary>What a channel measures, relative to the potential right above a radial source.</summary>
    public float Gain(MontageChannel channel)
    {
        float potential = PotentialAt(DirectionOf(channel.Electrode.Position));
        if (channel.Reference is { } reference)
            potential -= PotentialAt(DirectionOf(reference.Position));
        return potential / PotentialAt(Vector3.Normalize(Location));
    }
}
