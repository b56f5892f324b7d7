using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Streaming;

namespace EegFoundation.Onnx;

/// <summary>
/// Labels the windows of a live signal with an exported model. Chunks may have any size and do not change the result, and memory
/// stays bounded. One thread at a time.
/// </summary>
public sealed class OnnxStreamingClassifier
{
    private readonly OnnxModel _model;
    private readonly LiveWindows _windows;

    /// <summary>Starts a stream at time 0.</summary>
    /// <param name="model">A fine-tuned model with a causal recipe. It must outlive the stream.</param>
    /// <param name="labels">The channels of every chunk.</param>
    /// <param name="samplingRateHz">Their rate.</param>
    /// <param name="strideSeconds">From one window's start to the next; by default their length.</param>
    /// <param name="channels">Which of the labels to use.</param>
    /// <exception cref="EegDataException">
    /// The model labels no windows or is not causal, or it cannot use these channels.
    /// </exception>
    public OnnxStreamingClassifier(
        OnnxModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double? strideSeconds = null,
        ChannelSelection? channels = null
    )
    {
        model.RequireTask(segments: false);
        _windows = new(model.Recipe, labels, samplingRateHz, model.WindowSeconds, strideSeconds ?? model.WindowSeconds, channels);
        (_model, ChannelUse) = (model, model.UseOf(Channels.Montage, "The stream"));
    }

    /// <summary>What became of the labels.</summary>
    public ChannelReport Channels => _windows.Channels;

    /// <summary>What the model makes of the kept channels.</summary>
    public ChannelUse ChannelUse { get; }

    /// <summary>The signal that resampling needs after a window's end. Computing adds to it.</summary>
    public double LatencySeconds => _windows.LatencySeconds;

    /// <summary>Takes the next samples, and predicts for each window that they complete and that has a sound channel.</summary>
    /// <param name="microvolts">One array for each label, all of the same length. NaN stands for a lost sample.</param>
    public IReadOnlyList<StreamPrediction> Push(IReadOnlyList<float[]> microvolts)
    {
        var predictions = new List<StreamPrediction>();
        _windows.Push(microvolts, (samples, sound) =>
        {
            var answer = Prediction.Interpret(_model.Task!.Classes, _model.PredictLive(samples, sound, Channels.Montage));
            predictions.Add(new(_windows.NextWindowSeconds, answer.Label, answer.Value, answer.Probabilities));
        });
        return predictions;
    }
}
