namespace EegFoundation.Signals.Channels;

/// <summary>A unit of length.</summary>
public enum LengthUnit
{
    /// <summary>m.</summary>
    Metre,

    /// <summary>cm.</summary>
    Centimetre,

    /// <summary>mm.</summary>
    Millimetre,

    /// <summary>The radius of a spherical head, taken as 95 mm.</summary>
    HeadRadius,
}

/// <summary>One point of a file.</summary>
/// <param name="Label">As written.</param>
/// <param name="FileValues">Its numbers as written, named by <see cref="ElectrodePositions.FileFields"/>.</param>
/// <param name="Position">Where it is in the head frame.</param>
public sealed record PositionPoint(string Label, IReadOnlyList<double> FileValues, HeadPosition Position);

/// <summary>The electrode positions of a position file or a recording, brought into the head frame.</summary>
public sealed class ElectrodePositions
{
    internal ElectrodePositions() { }

    /// <summary>Every point that has a position, fiducials included, in file order.</summary>
    public IReadOnlyList<PositionPoint> Points { get; internal init; } = [];

    /// <summary>The points that are not fiducials and lie on the head, for <see cref="ChannelDictionary.WithElectrodes"/>.</summary>
    public IReadOnlyList<Electrode> Electrodes { get; internal init; } = [];

    /// <summary>What the numbers of each point are, such as <c>x</c>, <c>y</c> and <c>z</c>.</summary>
    public IReadOnlyList<string> FileFields { get; internal init; } = [];

    /// <summary>The unit that the file states, if any.</summary>
    public string? FileUnit { get; internal init; }

    /// <summary>The unit that the numbers were taken in: the user's, or the one that gives a head's size.</summary>
    public LengthUnit Unit { get; internal init; }

    /// <summary>In words: the unit, and how the points were brought into the head frame.</summary>
    public string Method { get; internal init; } = "";

    /// <summary>What was irregular.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
