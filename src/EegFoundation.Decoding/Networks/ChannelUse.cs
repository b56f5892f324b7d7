using EegFoundation.Signals;

namespace EegFoundation.Encoders;

/// <summary>What an encoder makes of a montage's channels, by name.</summary>
/// <param name="Matched">The channels that it takes as they are, or derives as the difference of two.</param>
public sealed record ChannelUse(IReadOnlyList<string> Matched)
{
    /// <summary>The channels whose embedding it interpolates, or whose signal it interpolates from the others.</summary>
    public IReadOnlyList<string> Interpolated { get; init; } = [];

    /// <summary>The channels that it ignores.</summary>
    public IReadOnlyList<string> Dropped { get; init; } = [];

    /// <summary>The channels that it expects and that the montage lacks.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Whether every channel is matched and none is missing.</summary>
    public bool IsExact => Interpolated.Count + Dropped.Count + Missing.Count == 0;

    /// <summary>One line that names what is not matched.</summary>
    public override string ToString() =>
        $"matches {Matched.Count} channels"
        + Part("interpolates", Interpolated)
        + Part("drops", Dropped)
        + Part("misses", Missing);

    private static string Part(string verb, IReadOnlyList<string> names) =>
        names.Count > 0 ? $"; {verb} {names.Count}: {Wording.Some(names)}" : "";
}
