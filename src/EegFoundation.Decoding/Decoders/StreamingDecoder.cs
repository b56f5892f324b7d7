using EegFoundation.Decoding.Decoders;
using EegFoundation.Decoding.Layouts;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Streaming;

namespace EegFoundation.Decoding;

/// <summary>
/// Labels the windows of one person's live signal. Chunks may have any size and do not change the result, and memory stays
/// bounded. An aligned decoder centres on a running mean of about the last five minutes. One thread at a time.
/// </summary>
public sealed class StreamingDecoder
{
    private const double AlignmentSeconds = 300;
    private const int FewestAlignmentWindows = 30;

    private readonly EegDecoder _decoder;
    private readonly LiveWindows _windows;
    private readonly Alignment? _alignment;

    internal StreamingDecoder(
        EegDecoder decoder,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double strideSeconds,
        ChannelSelection? channels
    )
    {
        (_decoder, _windows) = (
            decoder,
            new(decoder.Recipe, labels, samplingRateHz, decoder.Task.WindowSeconds, strideSeconds, channels)
        );
        _alignment = decoder.Aligns
            ? new(decoder.Scorer, (int)Math.Max(FewestAlignmentWindows, AlignmentSeconds / strideSeconds))
            : null;
        decoder.Scorer.BlendFor(Channels.Montage);
    }

    /// <summary>What became of the labels.</summary>
    public ChannelReport Channels => _windows.Channels;

    /// <summary>The signal that resampling needs after a window's end. Computing adds to it.</summary>
    public double LatencySeconds => _windows.LatencySeconds;

    /// <summary>Takes the next samples, and predicts for each window that they complete and that has a sound channel.</summary>
    /// <param name="microvolts">One array for each label, all of the same length. NaN stands for a lost sample.</param>
    public IReadOnlyList<StreamPrediction> Push(IReadOnlyList<float[]> microvolts)
    {
        var predictions = new List<StreamPrediction>();
        _windows.Push(
            microvolts,
            (samples, sound) =>
            {
                var scored = _decoder.Scorer.Score([TrialReader.From(samples, Channels.Montage, sound, _decoder.Recipe)])[0];
                _alignment?.Add(scored);
                var (label, value, probabilities) = _decoder.Scorer.Interpret(
                    (_alignment?.Centre(scored) ?? scored).Outputs,
                    scored.Blend.Sharpness
                );
                predictions.Add(new(_windows.NextWindowSeconds, label, value, probabilities));
            }
        );
        return predictions;
    }
}
