using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Streaming;

/// <summary>
/// Labels the windows of a live signal. Chunks may have any size and do not change the result, and memory stays bounded. One thread at a time.
/// </summary>
public sealed class StreamingClassifier
{
    private readonly WindowStream _windows;
    private readonly IReadOnlyList<string> _classes;

    /// <summary>Starts a stream at time 0.</summary>
    /// <param name="model">A fine-tuned model with a causal recipe. It must outlive the stream.</param>
    /// <param name="labels">The channels of every chunk.</param>
    /// <param name="samplingRateHz">Their rate.</param>
    /// <param name="strideSeconds">From one window's start to the next; by default their length.</param>
    /// <param name="channels">Which of the labels to use.</param>
    /// <exception cref="EegDataException">The model labels no windows or is not causal, or it cannot use these channels.</exception>
    public StreamingClassifier(
        EegModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double? strideSeconds = null,
        ChannelSelection? channels = null
    ) =>
        (_classes, _windows) = (
            model.RequireTask(segments: false).Classes,
            new(model, labels, samplingRateHz, strideSeconds ?? model.WindowSeconds, channels)
        );

    /// <summary>What became of the labels.</summary>
    public ChannelReport Channels => _windows.Channels;

    /// <summary>What the encoder makes of the kept channels.</summary>
    public ChannelUse ChannelUse => _windows.ChannelUse;

    /// <summary>The signal that resampling needs after a window's end. Computing adds to it.</summary>
    public double LatencySeconds => _windows.LatencySeconds;

    /// <summary>Takes the next samples, and predicts for each window that they complete and that has a sound channel.</summary>
    /// <param name="microvolts">One array for each label, all of the same length. NaN stands for a lost sample.</param>
    public IReadOnlyList<StreamPrediction> Push(IReadOnlyList<float[]> microvolts)
    {
        var predictions = new List<StreamPrediction>();
        _windows.Push(microvolts, (seconds, outputs) =>
        {
            var (label, value, probabilities) = Prediction.Interpret(_classes, outputs);
            predictions.Add(new(seconds, label, value, probabilities));
        });
        return predictions;
    }
}
