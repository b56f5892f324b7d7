namespace EegFoundation.Signals.Recordings;

/// <summary>What a format's reader finds in a file.</summary>
internal sealed record RecordingContent(IReadOnlyList<Signal> Signals, IReadOnlyList<Segment> Segments, Func<ISampleReader> OpenReader)
{
    public DateTime? StartTime { get; init; }

    public IReadOnlyList<EegEvent> Annotations { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
