namespace EegFoundation.Signals.Channels;

/// <summary>A point in metres in the head frame, whose origin lies between the ears on the line from one to the other.</summary>
/// <param name="X">Metres towards the right ear.</param>
/// <param name="Y">Metres towards the nose.</param>
/// <param name="Z">Metres upwards.</param>
public readonly record struct HeadPosition(double X, double Y, double Z)
{
    /// <summary>The straight distance in metres.</summary>
    public double DistanceTo(HeadPosition other) =>
        Math.Sqrt(Math.Pow(X - other.X, 2) + Math.Pow(Y - other.Y, 2) + Math.Pow(Z - other.Z, 2));
}
