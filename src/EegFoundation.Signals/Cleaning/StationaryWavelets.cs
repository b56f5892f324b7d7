using System.Numerics.Tensors;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// The undecimated wavelet transform with the symlet of four vanishing moments, on a circular signal. Shifting a signal only
/// shifts its coefficients, so a block with margins gives the same as the whole. White noise has one deviation in every band.
/// </summary>
internal static class StationaryWavelets
{
    private static readonly float[] LowPass =
    [
        -0.07576571478927333f,
        -0.02963552764599851f,
        0.49761866763201545f,
        0.8037387518059161f,
        0.29785779560527736f,
        -0.09921954357684722f,
        -0.012603967262037833f,
        0.0322231006040427f,
    ];

    private static readonly float[] HighPass = [.. Enumerable.Reverse(LowPass).Select((tap, i) => i % 2 == 0 ? -tap : tap)];

    /// <summary>The samples to either side that a rebuilt sample depends on.</summary>
    public static int Reach(int levels) => (LowPass.Length - 1) * ((1 << levels) - 1);

    /// <summary>The details from the fastest band to the slowest, then the approximation.</summary>
    public static float[][] Decompose(float[] signal, int levels)
    {
        float[][] bands = new float[levels + 1][];
        for (int level = 0; level < levels; level++)
            (bands[level], signal) = (Filter(signal, HighPass, 1 << level), Filter(signal, LowPass, 1 << level));
        bands[levels] = signal;
        return bands;
    }

    public static float[] Rebuild(float[][] bands)
    {
        float[] signal = bands[^1];
        for (int level = bands.Length - 2; level >= 0; level--)
        {
            signal = Filter(signal, LowPass, -(1 << level));
            TensorPrimitives.AddMultiply(signal, Filter(bands[level], HighPass, -(1 << level)), 0.5f, signal);
        }

        return signal;
    }

    /// <summary>A circular convolution with spaced taps; a negative spacing correlates.</summary>
    private static float[] Filter(float[] signal, float[] taps, int spacing)
    {
        float[] result = new float[signal.Length];
        foreach (var (index, tap) in taps.Index())
        {
            int delay = (index * spacing % signal.Length + signal.Length) % signal.Length;
            TensorPrimitives.MultiplyAdd(signal.AsSpan(..^delay), tap, result.AsSpan(delay..), result.AsSpan(delay..));
            TensorPrimitives.MultiplyAdd(signal.AsSpan(^delay..), tap, result.AsSpan(..delay), result.AsSpan(..delay));
        }

        return result;
    }
}
