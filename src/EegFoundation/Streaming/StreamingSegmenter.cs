using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Streaming;

/// <summary>
/// Finds events in a live signal. Chunks may have any size and do not change the result, and memory stays bounded. One thread at a time.
/// </summary>
public sealed class StreamingSegmenter
{
    private readonly WindowStream _windows;
    private readonly LiveBallot _ballot;

    /// <summary>Starts a stream at time 0.</summary>
    /// <param name="model">A segmenter with a causal recipe. It must outlive the stream.</param>
    /// <param name="labels">The channels of every chunk.</param>
    /// <param name="samplingRateHz">Their rate.</param>
    /// <param name="channels">Which of them to use.</param>
    /// <exception cref="EegDataException">The model is no segmenter or is not causal, or it cannot use these channels.</exception>
    public StreamingSegmenter(
        EegModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        ChannelSelection? channels = null
    )
    {
        var task = model.RequireTask(segments: true);
        _windows = new(model, labels, samplingRateHz, task.Segmentation!.StrideSeconds, channels);
        _ballot = _windows.StartBallot();
    }

    /// <summary>What became of the labels.</summary>
    public ChannelReport Channels => _windows.Channels;

    /// <summary>What the encoder makes of the kept channels.</summary>
    public ChannelUse ChannelUse => _windows.ChannelUse;

    /// <summary>The most signal that must arrive after a moment before it is decided: every window over it has to vote. Computing adds to it.</summary>
    public double LatencySeconds => _ballot.LatencySeconds;

    /// <summary>An event that has begun and not ended, as far as it is decided.</summary>
    public DetectedEvent? Ongoing => _ballot.Ongoing;

    internal int HeldValues => _ballot.HeldValues;

    /// <summary>Takes the next samples, and returns the events that are now known to have ended.</summary>
    /// <param name="microvolts">One array for each label, all of the same length. NaN stands for a lost sample.</param>
    public IReadOnlyList<DetectedEvent> Push(IReadOnlyList<float[]> microvolts) => _ballot.Push(microvolts);

    /// <summary>Ends the stream, and returns the remaining events by the votes so far.</summary>
    public IReadOnlyList<DetectedEvent> Finish() => _ballot.Finish();
}
