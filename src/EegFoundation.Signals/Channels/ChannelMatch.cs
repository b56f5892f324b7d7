namespace EegFoundation.Signals.Channels;

/// <summary>What a <see cref="ChannelDictionary"/> made of one label.</summary>
public sealed record ChannelMatch
{
    internal ChannelMatch(string label, ChannelKind kind) => (Label, Kind) = (label, kind);

    /// <summary>The label as it was given.</summary>
    public string Label { get; }

    /// <summary>What the channel measures.</summary>
    public ChannelKind Kind { get; internal init; }

    /// <summary>The electrode of an EEG channel; null for other kinds, and where <see cref="Problem"/> says why not.</summary>
    public Electrode? Electrode { get; internal init; }

    /// <summary>The second electrode of a bipolar channel. A common reference such as <c>REF</c> or <c>AVG</c> is none.</summary>
    public Electrode? Reference { get; internal init; }

    /// <summary>The systems that the label could belong to, where it is ambiguous; otherwise empty.</summary>
    public IReadOnlyList<string> CandidateSystems { get; internal init; } = [];

    /// <summary>Why a label that may be EEG has no position: it is unknown or ambiguous. Otherwise null.</summary>
    public string? Problem { get; internal init; }

    /// <summary>Whether the position is the user's own, which wins over a recording's.</summary>
    internal bool IsOverride { get; init; }
}
