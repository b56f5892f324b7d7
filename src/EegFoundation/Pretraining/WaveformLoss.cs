using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining;

/// <summary>
/// Asks that a linear map of each step's tokens tell the slow waves across the scalp during that step. Predicting hidden signal
/// rewards only what can be foreseen, which a response to an event cannot, so without this term an encoder learns to discard it.
/// </summary>
internal sealed class WaveformLoss : nn.Module
{
    /// <summary>The weight that the presets give it.</summary>
    public const double UsualWeight = 4;

    // Waves up to about 10 Hz.
    private const double BinSeconds = 0.05;

    [ComponentName(Name = "reader")]
    private readonly Dense _reader;
    private readonly int _stepSamples;
    private readonly int _bins;

    /// <param name="width">Of all tokens of a step together.</param>
    /// <param name="stepSamples">From one step to the next.</param>
    /// <param name="samplingRateHz">The encoder's.</param>
    public WaveformLoss(int width, int stepSamples, double samplingRateHz)
        : base(nameof(WaveformLoss))
    {
        (_stepSamples, _bins) = (stepSamples, Math.Max(1, (int)Math.Round(stepSamples / samplingRateHz / BinSeconds)));
        _reader = new(width, ScalpPatterns.Count * _bins);
        RegisterComponents();
    }

    /// <summary>The targets, [batch, step, pattern × bin].</summary>
    public Tensor WavesOf(EegBatch batch)
    {
        using var scope = NewDisposeScope();
        long samples = batch.Samples.shape[2],
            steps = (samples - 1) / _stepSamples + 1;
        Tensor Middles(long count) => Steps(count, batch.Samples.device).Plus(0.5);

        // A Hann window over two bins, since a plain mean lets mains hum through. [sample, step × bin]
        var offsets = Middles(samples).Times((double)_bins / _stepSamples).unsqueeze(1).Minus(Middles(steps * _bins));
        var smoothing = offsets.clamp(Held(-1), Held(1)).Times(Math.PI / 2).cos().Squared();
        return ScalpPatterns
            .Of(batch.SoundSamples().MatrixTimes(smoothing), batch)
            .unflatten(2, steps, _bins)
            .transpose(1, 2)
            .flatten(2)
            .MoveToOuterDisposeScope();
    }

    /// <param name="tokens">[batch, step, width].</param>
    /// <param name="waves">Those of the same steps.</param>
    /// <param name="scored">[batch, step, 1], false for steps to leave out; null for none.</param>
    public Tensor Of(Tensor tokens, Tensor waves, Tensor? scored = null)
    {
        using var scope = NewDisposeScope();
        var read = _reader.call(tokens.to_type(ScalarType.Float32));
        return (scored is null ? Mismatch(read, waves) : Mismatch(read * scored, waves * scored)).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// One less the mean cosine between each pattern's two courses over a window. So neither a loud pattern nor an artifact
    /// outweighs the others.
    /// </summary>
    internal static Tensor Mismatch(Tensor read, Tensor waves)
    {
        static Tensor Courses(Tensor steps) => steps.unflatten(2, ScalpPatterns.Count, -1).transpose(1, 2).flatten(2).UnitLength();
        return (Courses(read) * Courses(waves)).sum(2).mean().neg().Plus(1);
    }
}
