using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Segmentation;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Streaming;

/// <summary>
/// Runs a model on each window of a live signal as soon as it is complete. Windows run one at a time, because rounding depends on
/// a batch's size, and the result must not depend on the chunks.
/// </summary>
internal sealed class WindowStream
{
    private readonly EegModel _model;
    private readonly LiveWindows _windows;

    public WindowStream(
        EegModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double strideSeconds,
        ChannelSelection? channels
    )
    {
        (_model, _windows) = (model, new(model.Recipe, labels, samplingRateHz, model.WindowSeconds, strideSeconds, channels));
        ChannelUse = model.Encoder.UseOf(Channels.Montage);
        (model.Head as ReadoutHead)?.Plan.RequireFit(model.Encoder, Channels.Montage, _windows.Length, "The stream");
    }

    public ChannelReport Channels => _windows.Channels;

    public ChannelUse ChannelUse { get; }

    public double LatencySeconds => _windows.LatencySeconds;

    /// <summary>For a segmenter, whose outputs are votes.</summary>
    public LiveBallot StartBallot() => new(_model.Task!, _model.Recipe, _windows, Run);

    /// <summary>Hands on the head's output for each window that the chunk completes, unless no channel of it is sound.</summary>
    public void Push(IReadOnlyList<float[]> microvolts, Action<double, float[]> take) =>
        _windows.Push(microvolts, (samples, sound) => take(_windows.NextWindowSeconds, Run(samples, sound)));

    private float[] Run(float[] samples, bool[] sound)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var device = _model.Backend.Device;
        var batch = new EegBatch(
            tensor(samples, [1, sound.Length, _windows.Length]).SendTo(device).nan_to_num(),
            Channels.Montage,
            sound.Contains(false) ? tensor(sound, [1, sound.Length]).SendTo(device) : null,
            _model.Backend.ComputeType
        );
        return Inference.Finite(
            _model.Head!.call(_model.Encoder.call(batch)).ToFloats(),
            $"the stream at {_windows.NextWindowSeconds:0.###} s"
        );
    }
}
