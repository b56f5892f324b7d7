using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// Our own encoder, for any montage, any length of window and any unit. Its pooled vector has three parts side by side: the
/// rhythms and their coupling in each region of the scalp, narrow spectral peaks, and the waveform. It is small because spectra,
/// covariances and whitening are computed and not learned. docs/foundation-small.md describes it.
/// </summary>
public sealed class FoundationEncoder : EegEncoder
{
    [ComponentName(Name = "rhythms")]
    private readonly RhythmNetwork _rhythms;

    [ComponentName(Name = "peaks")]
    private readonly PeakDetector _peaks;

    /// <summary>Creates the encoder with weights drawn from libtorch's global generator.</summary>
    public FoundationEncoder(FoundationOptions options)
        : base(options)
    {
        options.Validate();
        (_rhythms, _peaks) = (new(options), new());
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override int Width => _rhythms.Width + PeakDetector.Width + RegionalWaveform.Width;

    /// <summary>Given the same spread as the many other values, the few that hold a peak would be lost.</summary>
    internal override bool WeighsItsValues => true;

    internal RhythmNetwork Rhythms => _rhythms;

    internal PeakDetector Peaks => _peaks;

    /// <summary>
    /// Encodes a batch. There is a token for each quarter of a second, which mixes the channels: the window's rhythms, and then
    /// the power and the waveform of that quarter.
    /// </summary>
    public override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var window = WindowStatistics.Of(input);
        var (rhythms, waveform) = (_rhythms.call(window), RegionalWaveform.Of(window));
        var pooled = cat([rhythms, _peaks.call(window), RegionalWaveform.OfWindow(waveform)], dim: 1);

        var steps = RegionalWaveform.OfSteps(waveform);
        var tokens = cat([rhythms.unsqueeze(1).expand(-1, steps.shape[1], -1), steps], dim: 2).to_type(input.ComputeType);
        TokenOrigin[] origins =
        [
            .. Enumerable
                .Range(0, (int)steps.shape[1])
                .Select(step => new TokenOrigin(null, step * RegionalWaveform.StepSamples)),
        ];
        return new EncoderOutput(tokens, pooled, origins, TokenMask: null).MoveToOuterDisposeScope();
    }

    /// <inheritdoc/>
    public override int CountTokens(int channels, int samples) => (samples - 1) / RegionalWaveform.StepSamples + 1;

    /// <inheritdoc/>
    public override int LayersAbove(string parameterName) =>
        parameterName.Split('.', 2) is ["rhythms", var within] ? _rhythms.LayersAbove(within) : 0;

    /// <summary>
    /// The signal takes a token's memory for each channel and second, and the covariances one for 32 pairs of channels.
    /// </summary>
    internal override int CountWork(int channels, int samples) =>
        channels * ((samples - 1) / WindowStatistics.RateHz + 1 + channels / 32);
}
