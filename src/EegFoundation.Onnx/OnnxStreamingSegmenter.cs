using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Onnx;

/// <summary>
/// Finds events in a live signal with an exported segmenter. Chunks may have any size and do not change the result, and memory
/// stays bounded. One thread at a time.
/// </summary>
public sealed class OnnxStreamingSegmenter
{
    private readonly LiveBallot _ballot;

    /// <summary>Starts a stream at time 0.</summary>
    /// <param name="model">A segmenter with a causal recipe. It must outlive the stream.</param>
    /// <param name="labels">The channels of every chunk.</param>
    /// <param name="samplingRateHz">Their rate.</param>
    /// <param name="channels">Which of them to use.</param>
    /// <exception cref="EegDataException">
    /// The model is no segmenter or is not causal, or it cannot use these channels.
    /// </exception>
    public OnnxStreamingSegmenter(
        OnnxModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        ChannelSelection? channels = null
    )
    {
        var task = model.RequireTask(segments: true);
        var windows = new LiveWindows(
            model.Recipe,
            labels,
            samplingRateHz,
            model.WindowSeconds,
            task.Segmentation!.StrideSeconds,
            channels
        );
        (Channels, ChannelUse) = (windows.Channels, model.UseOf(windows.Channels.Montage, "The stream"));
        _ballot = new(task, model.Recipe, windows, (samples, sound) => model.PredictLive(samples, sound, Channels.Montage));
    }

    /// <summary>What became of the labels.</summary>
    public ChannelReport Channels { get; }

    /// <summary>What the model makes of the kept channels.</summary>
    public ChannelUse ChannelUse { get; }

    /// <summary>The most signal that must arrive after a moment before it is decided. Computing adds to it.</summary>
    public double LatencySeconds => _ballot.LatencySeconds;

    /// <summary>An event that has begun and not ended, as far as it is decided.</summary>
    public DetectedEvent? Ongoing => _ballot.Ongoing;

    /// <summary>Takes the next samples, and returns the events that are now known to have ended.</summary>
    /// <param name="microvolts">One array for each label, all of the same length. NaN stands for a lost sample.</param>
    public IReadOnlyList<DetectedEvent> Push(IReadOnlyList<float[]> microvolts) => _ballot.Push(microvolts);

    /// <summary>Ends the stream, and returns the remaining events by the votes so far.</summary>
    public IReadOnlyList<DetectedEvent> Finish() => _ballot.Finish();
}
