namespace EegFoundation.Signals.Channels;

/// <summary>A named site on the head.</summary>
public sealed record Electrode
{
    private const double FarthestMetres = 0.25;

    /// <summary>Creates a site. A position far outside a head is refused, since it was not given in metres.</summary>
    public Electrode(string name, HeadPosition position)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (!(position.DistanceTo(default) <= FarthestMetres))
        {
            throw new ArgumentException(
                $"The position of {name} is not on a head. Give it in metres, within {FarthestMetres} of the origin."
            );
        }

        (Name, Position) = (name, position);
    }

    /// <summary>The usual spelling, such as <c>Fp1</c>.</summary>
    public string Name { get; }

    /// <summary>Where it is.</summary>
    public HeadPosition Position { get; }
}
