using System.Numerics;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Tokenizers;

/// <summary>
/// The energy of a continuous wavelet transform: float32 [..., sample] to [..., frequency, sample], on the input's device. It equals
/// the power of MNE's <c>tfr_array_morlet</c> with <c>zero_mean=True</c>. Beyond its ends the signal counts as zero.
/// </summary>
public sealed class MorletTransform : nn.Module<Tensor, Tensor>
{
    private const double ReachInDeviations = 5;

    // Signals are transformed a few at a time, so that their coefficients stay in the cache.
    private const long ValuesPerChunk = 1 << 18;

    private readonly float[] _wavelets;
    private readonly int _reach;

    /// <summary>Builds one wavelet for each frequency.</summary>
    /// <param name="samplingRateHz">Of the signals.</param>
    /// <param name="frequenciesHz">The rows, each at most half the sampling rate.</param>
    /// <param name="cycles">From a frequency to its wavelet's cycles. More resolve frequency better and time worse.</param>
    public MorletTransform(double samplingRateHz, IReadOnlyList<double> frequenciesHz, Func<double, double> cycles)
        : base(nameof(MorletTransform))
    {
        Check.Positive(samplingRateHz);
        Check.Positive(frequenciesHz.Count, "The number of frequencies");
        foreach (double hz in frequenciesHz)
        {
            Check.That(hz > 0 && hz <= samplingRateHz / 2, $"above 0 and at most {samplingRateHz / 2} Hz", hz, "Each frequency");
            Check.Positive(cycles(hz), "The number of cycles");
        }

        FrequenciesHz = [.. frequenciesHz];
        Complex[][] wavelets = [.. frequenciesHz.Select(hz => Wavelet(hz / samplingRateHz, cycles(hz)))];
        _reach = wavelets.Max(wavelet => wavelet.Length / 2);
        _wavelets =
        [
            .. from wavelet in wavelets
            let margin = new Complex[_reach - wavelet.Length / 2]
            from tap in margin.Concat(wavelet).Concat(margin)
            from part in new[] { tap.Real, tap.Imaginary }
            select (float)part,
        ];
    }

    /// <summary>The frequency of each row.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; }

    /// <summary>Transforms each signal.</summary>
    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        long samples = input.shape[^1],
            size = FastLength(Math.Max(samples + _reach, 2 * _reach + 1));
        var filters = fft.fft_(
            view_as_complex(tensor(_wavelets, [FrequenciesHz.Count, 2 * _reach + 1, 2]).SendTo(input.device)),
            size
        );
        var spectra = fft.fft_(input.reshape(-1, 1, samples), size);
        long chunk = input.device_type == DeviceType.CPU ? Math.Max(1, ValuesPerChunk / filters.numel()) : spectra.shape[0];
        Tensor Energy(Tensor some)
        {
            using var inner = NewDisposeScope();
            var parts = view_as_real(fft.ifft(some * filters).narrow(2, _reach, samples)).unbind(3);
            return (parts[0] * parts[0]).addcmul_(parts[1], parts[1], Held(1)).MoveToOuterDisposeScope();
        }

        return cat([.. spectra.split(chunk).Select(Energy)])
            .view([.. input.shape[..^1], FrequenciesHz.Count, samples])
            .MoveToOuterDisposeScope();
    }

    private static Complex[] Wavelet(double cyclesPerSample, double cycles)
    {
        double deviation = cycles / (Math.Tau * cyclesPerSample);
        int reach = (int)Math.Ceiling(ReachInDeviations * deviation) - 1;
        Complex[] taps =
        [
            .. Enumerable
                .Range(-reach, 2 * reach + 1)
                .Select(t =>
                    (Complex.FromPolarCoordinates(1, Math.Tau * cyclesPerSample * t) - Math.Exp(-cycles * cycles / 2))
                    * Math.Exp(-0.5 * Math.Pow(t / deviation, 2))
                ),
        ];
        double norm = Math.Sqrt(taps.Sum(tap => tap.Magnitude * tap.Magnitude) / 2);
        return [.. taps.Select(tap => tap / norm)];
    }

    /// <summary>The shortest length that is a power of two times 1, 3 or 5. One with a factor 7 takes longer than the next.</summary>
    private static long FastLength(long least)
    {
        long unit = Math.Max(1, (long)BitOperations.RoundUpToPowerOf2((ulong)least) / 8);
        return unit * ((least + unit - 1) / unit is var units and not 7 ? units : 8);
    }
}
