using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// What the parts of the encoder read of a batch, in float32 and without any weight. None of it depends on the signal's unit. The
/// tensors belong to the caller's dispose scope, and hold finite but meaningless values for masked channels.
/// </summary>
internal sealed partial class WindowStatistics
{
    public const int RateHz = 128;
    public const int HighestHz = 46;

    // The share of the mean eigenvalue that is added to each, so that a direction without signal is not blown up.
    private const double Shrinkage = 0.05;

    // Keeps the largest eigenvalue of a shrunk covariance of trace 1 below 1.
    private const double Headroom = 1.1;

    // Windows are padded to a multiple of 2 s, so that every half hertz is a bin.
    private const int PaddingSamples = 2 * RateHz;
    private const double TaperShare = 0.1;
    private const double Tiny = 1e-30;
    private const double PowerFloor = 1e-6;

    private static readonly int[] BandEdgesHz = [1, 4, 8, 13, 20, 30, 45];
    private static readonly SmallCache<long, float[]> Tapers = new();
    private static readonly SmallCache<(long Samples, FrequencyGrid Grid), float[]> Filters = new();

    private readonly long _paddedSamples;

    // [batch, channel, bin, real and imaginary]
    private readonly Tensor _spectrum;

    private WindowStatistics(EegBatch batch)
    {
        Batch = batch;
        var (device, channels, samples) = (batch.Samples.device, batch.Samples.shape[1], batch.Samples.shape[2]);
        Sound = batch.Mask?.unsqueeze(-1);
        ChannelCount = Sound?.to_type(ScalarType.Float32).sum(1, keepdim: true).clamp_min(Held(1))
            ?? tensor([(float)channels], [1, 1, 1]).SendTo(device);

        var given = batch.SoundSamples();
        var centred = given.Minus(given.MeanWhere(null, [2], keepAxes: true));
        Signal = centred * ((centred * centred).sum([1, 2], keepdim: true) / ChannelCount.Times(samples)).Plus(Tiny).rsqrt();

        _paddedSamples = (samples + PaddingSamples - 1) / PaddingSamples * PaddingSamples;
        var tapered = Signal * tensor(Tapers.Get(samples, () => Taper((int)samples))).SendTo(device);
        _spectrum = view_as_real(fft.rfft(tapered, _paddedSamples)).narrow(2, 0, BinOf(HighestHz) + 1).contiguous();

        var covariances = stack([.. BandEdgesHz.Zip(BandEdgesHz.Skip(1), Covariance)], dim: 1);
        var identity = eye(channels, device: device);
        var power = (covariances * identity).sum([2, 3]).Plus(Tiny);
        var ridge = (identity / ChannelCount).Times(Shrinkage / Headroom).unsqueeze(1);
        Covariances = ridge.addcdiv(covariances, power.Times(Headroom).view(-1, Bands, 1, 1), Held(1));
        Whitening = CovarianceFunctions.InverseRoot(Covariances.MeanWhere(null, [1])) * ChannelCount.rsqrt();
    }

    public static int Bands => BandEdgesHz.Length - 1;

    public EegBatch Batch { get; }

    /// <summary>[batch, channel, 1], true for the sound channels; null if all are.</summary>
    public Tensor? Sound { get; }

    /// <summary>[batch or 1, 1, 1]: how many channels are sound.</summary>
    public Tensor ChannelCount { get; }

    /// <summary>
    /// [batch, channel, sample], without each channel's mean, and with a mean square of 1 over the sound channels.
    /// </summary>
    public Tensor Signal { get; }

    /// <summary>
    /// [batch, band, channel, channel], each divided by its power and shrunk, with eigenvalues between 0 and 1.
    /// </summary>
    public Tensor Covariances { get; }

    /// <summary>
    /// [batch, channel, channel]: the inverse root of the bands' mean covariance. It takes from each channel what it shares with
    /// the others, which uncovers faint local sources.
    /// </summary>
    public Tensor Whitening { get; }

    public static WindowStatistics Of(EegBatch batch) => new(batch);

    /// <summary>[batch, channel, frequency]: the logarithm of each channel's power, as recorded or after whitening.</summary>
    public Tensor LogPower(FrequencyGrid grid, bool whitened)
    {
        using var scope = NewDisposeScope();
        var parts = whitened ? Whitening.bmm(_spectrum.flatten(2)) : _spectrum.flatten(2);
        float[] filters = Filters.Get((_paddedSamples, grid), () => TriangularFilters(grid));
        var power = (parts * parts).MatrixTimes(tensor(filters, [parts.shape[2], grid.Count]).SendTo(parts.device));
        var floor = power.MeanWhere(Sound, [1, 2], keepAxes: true).Times(PowerFloor).Plus(Tiny);
        return power.Plus(floor).log().MoveToOuterDisposeScope();
    }

    /// <summary>Tukey's window.</summary>
    private static float[] Taper(int samples) =>
        [
            .. from index in Enumerable.Range(0, samples)
            let fromEnd = (Math.Min(index, samples - 1 - index) + 0.5) / samples
            select (float)Math.Pow(Math.Sin(Math.PI / 2 * Math.Min(1, fromEnd / TaperShare)), 2),
        ];

    /// <summary>[bin × real and imaginary, frequency]: each frequency's weighted mean of the bins up to its neighbours.</summary>
    private float[] TriangularFilters(FrequencyGrid grid)
    {
        double binHz = (double)RateHz / _paddedSamples;
        return
        [
            .. from part in Enumerable.Range(0, 2 * (int)_spectrum.shape[2])
            from hertz in grid.Frequencies
            select (float)(Math.Max(0, 1 - Math.Abs(part / 2 * binHz - hertz) / grid.StepHz) * binHz / grid.StepHz),
        ];
    }

    private long BinOf(int hertz) => hertz * _paddedSamples / RateHz;

    private Tensor Covariance(int lowHz, int highHz)
    {
        var parts = _spectrum.narrow(2, BinOf(lowHz), BinOf(highHz) - BinOf(lowHz)).flatten(2);
        return parts.bmm(parts.transpose(1, 2));
    }
}

/// <summary>Equally spaced frequencies from 1 Hz.</summary>
internal readonly record struct FrequencyGrid(double StepHz, int Count)
{
    public double[] Frequencies
    {
        get
        {
            double step = StepHz;
            return [.. Enumerable.Range(0, Count).Select(index => 1 + index * step)];
        }
    }
}
