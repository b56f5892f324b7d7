using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Streaming;

/// <summary>
/// Prepares live samples and runs a model on each window as soon as it is complete. Windows run one at a time, because rounding depends on
/// a batch's size, and the result must not depend on the chunks.
/// </summary>
internal sealed class WindowStream
{
    // A long chunk is taken in parts, so that memory does not follow its size.
    private const int SamplesAtOnce = 4096;

    private readonly EegModel _model;
    private readonly StreamPreprocessor _preprocessor;
    private readonly List<float>[] _prepared;
    private readonly double _strideSeconds;
    private readonly int _length;
    private long _firstKept;
    private long _nextWindow;

    public WindowStream(
        EegModel model,
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double strideSeconds,
        ChannelSelection? channels
    )
    {
        if (!model.Recipe.Causal)
        {
            throw new EegDataException(
                $"The model was trained with the recipe {model.Recipe}, whose filters need samples from the future. Fine-tune it on data that were prepared with --causal (Recipe.Causal)."
            );
        }

        Check.That(strideSeconds >= 1e-4 && double.IsFinite(strideSeconds), "at least 0.0001", strideSeconds);
        (_model, _strideSeconds, _length) = (model, strideSeconds, (int)Math.Round(model.WindowSeconds * Rate(model)));
        _preprocessor = new(model.Recipe, labels, samplingRateHz, channels ?? new());
        ChannelUse = model.Encoder.UseOf(Channels.Montage);
        (model.Head as ReadoutHead)?.Plan.RequireFit(model.Encoder, Channels.Montage, _length, "The stream");
        _prepared = [.. Channels.Kept.Select(_ => new List<float>())];
    }

    public ChannelReport Channels => _preprocessor.Channels;

    public ChannelUse ChannelUse { get; }

    /// <summary>From a window's last sample to the sample that completes it.</summary>
    public double LatencySeconds => _preprocessor.LatencySeconds;

    public int HeldSamples => _preprocessor.HeldSamples + _prepared.Sum(channel => channel.Count);

    /// <summary>The start of the first window that is not complete.</summary>
    public double NextWindowSeconds => NextStart / Rate(_model);

    private long NextStart => Segmenter.StartOf(_nextWindow, _strideSeconds, Rate(_model));

    /// <summary>Hands on the head's output for each window that the chunk completes, unless no channel of it is sound.</summary>
    public void Push(IReadOnlyList<float[]> microvolts, Action<double, float[]> take)
    {
        _preprocessor.CheckChunk(microvolts);
        foreach (var part in new SampleRange(0, microvolts[0].Length).Split(SamplesAtOnce))
        {
            float[][] prepared = _preprocessor.Push([
                .. microvolts.Select(channel => (ReadOnlyMemory<float>)channel.AsMemory((int)part.Start, (int)part.Length)),
            ]);
            foreach (var (kept, added) in _prepared.Zip(prepared))
                kept.AddRange(added);
            for (; NextStart + _length <= _firstKept + _prepared[0].Count; _nextWindow++)
            {
                if (Run((int)(NextStart - _firstKept)) is { } outputs)
                    take(NextWindowSeconds, outputs);
            }

            int spent = (int)Math.Min(NextStart - _firstKept, _prepared[0].Count);
            foreach (var kept in _prepared)
                kept.RemoveRange(0, spent);
            _firstKept += spent;
        }
    }

    private static double Rate(EegModel model) => model.Recipe.SamplingRateHz;

    private float[]? Run(int offset)
    {
        float[] samples = new float[_prepared.Length * _length];
        bool[] sound = new bool[_prepared.Length];
        foreach (var (channel, kept) in _prepared.Index())
        {
            kept.CopyTo(offset, samples, channel * _length, _length);
            sound[channel] = !samples.AsSpan(channel * _length, _length).Contains(float.NaN);
        }

        if (!sound.Contains(true))
            return null;
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var device = _model.Backend.Device;
        var batch = new EegBatch(
            tensor(samples, [1, sound.Length, _length]).SendTo(device).nan_to_num(),
            Channels.Montage,
            sound.Contains(false) ? tensor(sound, [1, sound.Length]).SendTo(device) : null,
            _model.Backend.ComputeType
        );
        return Inference.Finite(
            _model.Head!.call(_model.Encoder.call(batch)).ToFloats(),
            $"the stream at {NextWindowSeconds:0.###} s"
        );
    }
}
