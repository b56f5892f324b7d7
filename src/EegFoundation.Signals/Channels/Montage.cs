using System.Collections;
using System.Security.Cryptography;
using System.Text;

namespace EegFoundation.Signals.Channels;

/// <summary>One row of a montage: an electrode, and for a bipolar channel the one that is subtracted from it.</summary>
/// <param name="Electrode">The first electrode.</param>
/// <param name="Reference">The second electrode of a bipolar channel, or null.</param>
public sealed record MontageChannel(Electrode Electrode, Electrode? Reference = null)
{
    /// <summary>
    /// <c>Cz</c>, or <c>Fpz-Cz</c> for a bipolar channel. A pair that is known only by the site that it lies around has that
    /// name.
    /// </summary>
    public string Name =>
        Reference is null || Reference.Name == Electrode.Name ? Electrode.Name : $"{Electrode.Name}-{Reference.Name}";
}

/// <summary>Ordered channels with their positions. Immutable; montages with the same <see cref="Id"/> are equal.</summary>
public sealed class Montage : IReadOnlyList<MontageChannel>, IEquatable<Montage>
{
    private readonly MontageChannel[] _channels;

    /// <summary>Creates a montage of at least one channel.</summary>
    public Montage(IEnumerable<MontageChannel> channels)
    {
        _channels = [.. channels];
        Check.That(_channels.Length > 0, "at least 1", _channels.Length, "The number of channels");
        string layout = string.Join('\n', _channels.Select(c => $"{Describe(c.Electrode)}|{Describe(c.Reference)}"));
        Id = $"{Count}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(layout)))[..12]}";
    }

    /// <summary>
    /// The channel count and a hash of the names and positions (to 0.1 mm) in order. It is the same in every
    /// release and on every machine, and names the montage's shards.
    /// </summary>
    public string Id { get; }

    /// <inheritdoc/>
    public int Count => _channels.Length;

    /// <inheritdoc/>
    public MontageChannel this[int index] => _channels[index];

    /// <summary>The montage of these labels in the built-in dictionary.</summary>
    /// <param name="labels">Every one must name an EEG channel with a known position.</param>
    /// <param name="system">The electrode system, where the labels alone do not tell.</param>
    /// <exception cref="EegDataException">A label has no position.</exception>
    public static Montage FromLabels(IEnumerable<string> labels, string? system = null) =>
        new(
            ChannelDictionary
                .Default.Resolve(labels, system)
                .Select(match => new MontageChannel(
                    match.Electrode
                        ?? throw new EegDataException(
                            $"\"{match.Label}\" has no position: {match.Problem ?? "it is not an EEG channel; leave it out"}."
                        ),
                    match.Reference
                ))
        );

    /// <inheritdoc/>
    public bool Equals(Montage? other) => Id == other?.Id;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Montage);

    /// <inheritdoc/>
    public override int GetHashCode() => Id.GetHashCode();

    /// <inheritdoc/>
    public override string ToString() => Id;

    /// <inheritdoc/>
    public IEnumerator<MontageChannel> GetEnumerator() => _channels.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static string Describe(Electrode? electrode) =>
        electrode is { Position: var (x, y, z) }
            ? FormattableString.Invariant(
                $"{electrode.Name} {TenthsOfMillimetre(x)} {TenthsOfMillimetre(y)} {TenthsOfMillimetre(z)}"
            )
            : "";

    private static int TenthsOfMillimetre(double metres) => (int)Math.Round(metres * 1e4);
}
