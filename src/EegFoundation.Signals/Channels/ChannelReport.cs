namespace EegFoundation.Signals.Channels;

/// <summary>A channel that reaches the model.</summary>
/// <param name="Index">Its place among the recording's signals.</param>
/// <param name="Label">Its label in the file.</param>
/// <param name="Channel">What the label was matched to.</param>
public sealed record KeptChannel(int Index, string Label, MontageChannel Channel);

/// <summary>A channel that was left out.</summary>
/// <param name="Label">Its label in the file.</param>
/// <param name="Reason">Why, in words for a user.</param>
public sealed record DroppedChannel(string Label, string Reason);

/// <summary>What was matched, renamed and dropped among one recording's channels.</summary>
public sealed class ChannelReport
{
    internal ChannelReport(IReadOnlyList<KeptChannel> kept, IReadOnlyList<DroppedChannel> dropped, Montage? montage = null) =>
        (Kept, Dropped, Montage) = (kept, dropped, montage ?? new Montage(kept.Select(k => k.Channel)));

    /// <summary>The kept channels as a montage.</summary>
    public Montage Montage { get; }

    /// <summary>The kept channels, in the montage's order.</summary>
    public IReadOnlyList<KeptChannel> Kept { get; }

    /// <summary>The other channels, in file order.</summary>
    public IReadOnlyList<DroppedChannel> Dropped { get; }

    /// <summary>One line on what was kept, renamed and dropped.</summary>
    public override string ToString()
    {
        // Names that merely lost a prefix or padding come last, so that T3 becoming T7 is among those shown.
        string[] renamed =
        [
            .. Kept.Where(k => k.Label != k.Channel.Name)
                .OrderBy(k => k.Label.Contains(k.Channel.Name, StringComparison.OrdinalIgnoreCase))
                .Select(k => $"{k.Label}\" to \"{k.Channel.Name}"),
        ];
        return $"kept {Kept.Count} of {Kept.Count + Dropped.Count} channels"
            + (renamed.Length > 0 ? $"; renamed {Wording.Some(renamed, 4)}" : "")
            + (Dropped.Count > 0 ? $"; dropped {Group(Dropped)}" : "");
    }

    internal static string Group(IEnumerable<DroppedChannel> dropped) =>
        string.Join(
            ", ",
            dropped.GroupBy(d => d.Reason).Select(same => $"{Wording.Some(same.Select(d => d.Label))} [{same.Key}]")
        );
}
