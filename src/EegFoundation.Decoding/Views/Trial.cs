using EegFoundation.Decoding.Views;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Decoding;

/// <summary>
/// The samples of one window, as a view gets them: finite, in µV, and with the reference and filters of the decoder's recipe.
/// </summary>
public sealed class Trial
{
    internal Trial(Montage montage, float[] microvolts, double samplingRateHz) =>
        (Montage, Microvolts, SamplingRateHz) = (montage, microvolts, samplingRateHz);

    /// <summary>Its channels.</summary>
    public Montage Montage { get; }

    /// <summary>Samples per second.</summary>
    public double SamplingRateHz { get; }

    /// <summary>The length of each channel.</summary>
    public int SampleCount => Microvolts.Length / Montage.Count;

    /// <summary>[channel, sample].</summary>
    internal float[] Microvolts { get; }

    internal double Seconds => SampleCount / SamplingRateHz;

    /// <summary>In training: the left-out group that it belongs to. Otherwise null.</summary>
    internal int? Fold { get; init; }

    /// <summary>Against the reference that suits the number of channels.</summary>
    internal Spectrum Spectrum => field ??= Montage.Count < Reference.FewestForAverage ? RecordedSpectrum : AveragedSpectrum;

    /// <summary>Against the average, which is the one reference that different montages have in common.</summary>
    internal Spectrum AveragedSpectrum =>
        field ??= RecordedSpectrum with { Values = Reference.Average(RecordedSpectrum.Values, Montage) };

    /// <summary>[channel, time], against the same reference as <see cref="Spectrum"/>.</summary>
    internal float[] EarlyWaveform => field ??= Reference.Usual(Waveform.Early.Of(this), Montage);

    private Spectrum RecordedSpectrum => field ??= Spectrum.Of(this);

    /// <summary>The samples of one channel.</summary>
    public ReadOnlySpan<float> Channel(int index) => Microvolts.AsSpan(index * SampleCount, SampleCount);
}
