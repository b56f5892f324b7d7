using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// A linear map of each patch's logarithmic power in six bands from 1 to 45 Hz, as it is and relative to the other sound channels,
/// giving [batch, channel, patch, width]. Convolutions of a few taps learn these only from far more data than a laboratory has.
/// The bands are broad because finer ones tell people apart better than tasks.
/// </summary>
public sealed partial class BandPowerEncoder : nn.Module<EegBatch, Tensor>
{
    // In units of 100 µV, the power of a sine of 0.1 µV.
    private const double PowerFloor = 1e-6;

    // These bring both kinds of feature to order 1: a band's power varies far less across a head than across people.
    private const double UsualLogPower = -7.5,
        AbsoluteGain = 0.7,
        RelativeGain = 4;

    private static readonly double[] EdgesHz = [1, 4, 8, 13, 20, 30, 45];

    [ComponentName(Name = "proj")]
    private readonly Dense _projection;
    private readonly int _patchSamples;
    private readonly float[] _bandOfBin;

    /// <summary>Creates the encoder with random weights, for signals in units of about 100 µV.</summary>
    public BandPowerEncoder(int patchSamples, double samplingRateHz, int width)
        : base(nameof(BandPowerEncoder))
    {
        Check.Positive(patchSamples);
        Check.Positive(samplingRateHz);
        double binHz = samplingRateHz / patchSamples;

        // Each band's mean over its bins, tilted to undo the usual fall of power with frequency.
        _bandOfBin =
        [
            .. from bin in Enumerable.Range(0, patchSamples / 2 + 1)
            from band in EdgesHz.Zip(EdgesHz.Skip(1), (low, high) => (Low: low, High: high))
            let inside = bin * binHz >= band.Low && bin * binHz < band.High
            select inside ? (float)(binHz / (band.High - band.Low) * Math.Pow((band.Low + band.High) / 20, 1.5)) : 0,
        ];
        (_patchSamples, _projection) = (patchSamples, new(2 * (EdgesHz.Length - 1), width, deviation: 0.06));
        RegisterComponents();
    }

    /// <summary>Encodes every patch.</summary>
    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        var device = input.Samples.device;

        // Scaled so that a sine's bin holds its amplitude.
        var window = hann_window(_patchSamples, device: device).Times(4.0 / _patchSamples);
        var spectrum = Fourier.Power(input.Patches(_patchSamples) * window);
        var bands = spectrum
            .MatrixTimes(tensor(_bandOfBin, [spectrum.shape[^1], EdgesHz.Length - 1]).SendTo(device))
            .Plus(PowerFloor)
            .log();

        var acrossChannels = bands.MeanWhere(input.Mask?.unsqueeze(-1).unsqueeze(-1), [1], keepAxes: true);
        var features = cat(
            [bands.Plus(-UsualLogPower).Times(AbsoluteGain), bands.Minus(acrossChannels).Times(RelativeGain)],
            dim: -1
        );
        return _projection.call(features.to_type(input.ComputeType)).MoveToOuterDisposeScope();
    }
}
