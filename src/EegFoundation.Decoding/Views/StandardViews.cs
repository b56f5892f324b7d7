using EegFoundation.Decoding.Views;

namespace EegFoundation.Decoding;

/// <summary>The views that need no TorchSharp.</summary>
public static class StandardViews
{
    /// <summary>The covariance of the channels in six bands from 1 to 45 Hz, in the tangent space.</summary>
    public static IView BandCovariances { get; } = new TangentView("band covariances", Band.Classic, mostComponents: 32);

    /// <summary>The same for every 2 Hz, on the twelve strongest spatial components.</summary>
    public static IView NarrowBandCovariances { get; } =
        new TangentView("narrow-band covariances", Band.Narrow, mostComponents: 12);

    /// <summary>The logarithm of each channel's power spectrum.</summary>
    public static IView LogSpectra { get; } = new SpectrumView(anyMontage: false);

    /// <summary>How far each frequency stands out of its neighbours, as a flicker does.</summary>
    public static IView SpectralPeaks { get; } = new PeakView(anyMontage: false);

    /// <summary>The window's first second below 16 Hz.</summary>
    public static IView EvokedWaveform { get; } = new WaveformView("evoked waveform", Waveform.Early, anyMontage: false);

    internal static IView SlowWaves { get; } = new WaveformView("slow waves", Waveform.Slow, anyMontage: false);

    internal static IView Xdawn { get; } = new XdawnView();

    internal static IView ScalpSpectra { get; } = new SpectrumView(anyMontage: true);

    internal static IView RelativePeaks { get; } = new PeakView(anyMontage: true);

    internal static IView Fluctuations { get; } = new FluctuationView();

    internal static IView ScalpWaveform { get; } = new WaveformView("scalp waveform", Waveform.Early, anyMontage: true);

    /// <summary>
    /// All of them, also those for any montage and xDAWN covariances. A decoder tries those that suit its task.
    /// </summary>
    public static IReadOnlyList<IView> All { get; } =
    [
        BandCovariances,
        NarrowBandCovariances,
        LogSpectra,
        SpectralPeaks,
        EvokedWaveform,
        SlowWaves,
        Xdawn,
        ScalpSpectra,
        RelativePeaks,
        Fluctuations,
        ScalpWaveform,
    ];

    /// <summary>A waveform means nothing unless windows begin at events, and some views need time or a few classes.</summary>
    internal static bool Suits(IView view, double windowSeconds, int classes, bool isEventLocked) =>
        view switch
        {
            XdawnView => isEventLocked && classes is >= 2 and <= XdawnView.MostClasses,
            WaveformView => isEventLocked && (view != SlowWaves || windowSeconds > 1.1),
            FluctuationView => windowSeconds >= FluctuationView.ShortestSeconds,
            _ => true,
        };
}
