using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// The whitened signal of a few broad regions of the scalp. It has no weights, and keeps the phase that spectra lose.
/// </summary>
internal static partial class RegionalWaveform
{
    public const int Width = RegionCount * Bins;
    public const int StepSamples = WindowStatistics.RateHz / 4;

    private const int RegionCount = 9;
    private const int Bins = 16;

    // A step has as many values of power as the window has of peaks, so that tokens and the pooled vector are equally wide.
    private const int StepFrequencies = PeakDetector.Width / RegionCount;

    // The root mean square in the pooled vector: enough for an evoked response, and little noise in a task that has none.
    private const double OutputSize = 0.5;
    private const double PowerFloor = 0.01;

    private static readonly ScalpRegions Regions = new(RegionCount, sharpness: 8);
    private static readonly SmallCache<long, float[]> Means = new();

    // [sample, cosine and sine × frequency], from 4 Hz in steps of 4 Hz, under a sine window.
    private static readonly float[] StepFourier =
    [
        .. from sample in Enumerable.Range(0, StepSamples)
        let taper = Math.Sin(Math.PI * (sample + 0.5) / StepSamples) / Math.Sqrt(StepSamples / 2)
        from quarterTurns in Enumerable.Range(0, 2)
        from cycles in Enumerable.Range(1, StepFrequencies)
        select (float)(taper * Math.Cos(2 * Math.PI * (cycles * sample / (double)StepSamples - quarterTurns / 4.0))),
    ];

    /// <summary>[batch, region, sample], with a mean square of 1.</summary>
    public static Tensor Of(WindowStatistics window) =>
        OfUnitSize(Regions.Weights(window.Batch).MatrixTimes(window.Whitening).bmm(window.Signal));

    /// <summary>[batch, region × bin]: the means over equal stretches of the window, however long it is.</summary>
    public static Tensor OfWindow(Tensor waveform) => OfUnitSize(Binned(waveform)).flatten(1).Times(OutputSize);

    /// <summary>[batch, step, region × frequency and then region × bin]. The last step is filled with zeros.</summary>
    public static Tensor OfSteps(Tensor waveform)
    {
        long missing = (StepSamples - waveform.shape[2] % StepSamples) % StepSamples;

        // [batch, step, region, sample]
        var steps = nn.functional.pad(waveform, (0, missing)).unflatten(2, -1, StepSamples).transpose(1, 2).contiguous();
        var parts = steps.MatrixTimes(tensor(StepFourier, [StepSamples, 2 * StepFrequencies]).SendTo(waveform.device));
        Tensor[] squares = (parts * parts).chunk(2, dim: 3);
        return cat([squares[0].Plus(squares[1]).Plus(PowerFloor).log().flatten(2), Binned(steps).flatten(2)], dim: 2);
    }

    private static Tensor OfUnitSize(Tensor values) =>
        values * (values * values).MeanWhere(null, [1, 2], keepAxes: true).Plus(1e-12).rsqrt();

    private static Tensor Binned(Tensor signals) =>
        signals.MatrixTimes(tensor(Overlaps(signals.shape[^1]), [signals.shape[^1], Bins]).SendTo(signals.device));

    /// <summary>[sample, bin].</summary>
    private static float[] Overlaps(long samples) =>
        Means.Get(
            samples,
            () =>
                [
                    .. from sample in Enumerable.Range(0, (int)samples)
                    from bin in Enumerable.Range(0, Bins)
                    let start = (double)sample * Bins / samples
                    select (float)Math.Max(0, Math.Min(start + (double)Bins / samples, bin + 1) - Math.Max(start, bin)),
                ]
        );
}
