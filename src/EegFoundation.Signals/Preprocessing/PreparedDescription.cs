using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Tells whether a source file is the one that was prepared. The time spares hashing a file that was not touched.</summary>
internal sealed record SourceStamp(long Bytes, long ModifiedUtcTicks, string Sha256);

/// <summary>How a target for pretraining was made.</summary>
/// <param name="Method">The method with all its settings.</param>
/// <param name="Summary">What it found in this recording.</param>
internal sealed record TargetOrigin(string Method, string Summary);

/// <summary>Everything about a prepared recording but its samples.</summary>
internal sealed record PreparedDescription(
    string Source,
    Recipe Recipe,
    ChannelReport Channels,
    IReadOnlyList<PreparedSegment> Segments
)
{
    public required string Subject { get; init; }

    public string? Session { get; init; }

    public string? Dataset { get; init; }

    public SourceStamp? Stamp { get; init; }

    /// <summary>The user's <see cref="Recordings.ReadOptions"/> as JSON, if any were given.</summary>
    public string? ReadOptions { get; init; }

    public IReadOnlyList<EegEvent> Events { get; init; } = [];

    public IReadOnlyList<SignalFault> Faults { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What the samples are computed from; null where they come from a shard.</summary>
    public Recording? Raw { get; init; }

    public TargetOrigin? Cleaning { get; init; }

    public TargetOrigin? Switching { get; init; }

    public IReadOnlyList<StableSegment>? StableSegments { get; init; }
}
