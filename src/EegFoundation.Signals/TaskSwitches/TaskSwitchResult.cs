using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.TaskSwitches;

/// <summary>What became of a jump in the spectrum. The reasons for rejecting it are in the order in which they are tested.</summary>
public enum SwitchVerdict
{
    /// <summary>It is a task switch.</summary>
    Accepted,

    /// <summary>Alpha and theta power never change enough together.</summary>
    PowerChangeTooSmall,

    /// <summary>Where they do, both change the same way.</summary>
    SamePolarity,

    /// <summary>Its context passes an end of the segment.</summary>
    TooNearAnEnd,

    /// <summary>A channel's fault begins or ends in its context, which changes every measure.</summary>
    NearAFault,

    /// <summary>The lowest global field power of the context lies elsewhere.</summary>
    MinimumElsewhere,

    /// <summary>The global field power just before it is not below that of the earlier context.</summary>
    NoDesynchronisation,

    /// <summary>The global field power never declines for long enough.</summary>
    NoDecline,
}

/// <summary>A time at which the spectrum jumps.</summary>
/// <param name="OnsetSeconds">After the recording's first sample.</param>
/// <param name="Distance">The Bhattacharyya distance between the spectra before and after.</param>
/// <param name="Threshold">The distance that it had to exceed.</param>
/// <param name="Verdict">Whether it is a switch, or why not.</param>
public sealed record SwitchCandidate(double OnsetSeconds, double Distance, double Threshold, SwitchVerdict Verdict);

/// <summary>The task switches of one recording.</summary>
public sealed class TaskSwitchResult
{
    internal const string EventText = "task_switch";

    private readonly long _sampleCount;

    internal TaskSwitchResult(PreparedRecording recording, IReadOnlyList<SegmentSwitches> segments)
    {
        double rate = recording.Recipe.SamplingRateHz;
        Candidates = [.. segments.SelectMany(found => found.Candidates)];
        Switches =
        [
            .. segments.SelectMany(found =>
                found.Transitions.All.Select(range => new EegEvent(
                    found.Segment.OnsetSeconds + (range.Start - found.Segment.StartSample) / rate,
                    range.Length / rate,
                    EventText
                ))
            ),
        ];
        StableSegments =
        [
            .. segments
                .SelectMany(found => found.Transitions.GapsIn(found.Segment.Range))
                .Select((range, label) => new StableSegment(range.Start, range.Length, label)),
        ];
        _sampleCount = recording.SampleCount;
    }

    /// <summary>The transitions, as events named <c>task_switch</c>. Those that touch are joined.</summary>
    public IReadOnlyList<EegEvent> Switches { get; }

    /// <summary>Every jump in the spectrum, accepted or not.</summary>
    public IReadOnlyList<SwitchCandidate> Candidates { get; }

    /// <summary>The stretches between switches and gaps, numbered in order.</summary>
    public IReadOnlyList<StableSegment> StableSegments { get; }

    /// <summary>Each prepared sample's stable segment, or −1 within a transition.</summary>
    public int[] Labels()
    {
        int[] labels = new int[_sampleCount];
        Array.Fill(labels, -1);
        foreach (var segment in StableSegments)
            Array.Fill(labels, segment.Label, (int)segment.StartSample, (int)segment.SampleCount);
        return labels;
    }
}

internal sealed record SegmentSwitches(
    PreparedSegment Segment,
    IReadOnlyList<SwitchCandidate> Candidates,
    SampleRanges Transitions
);
