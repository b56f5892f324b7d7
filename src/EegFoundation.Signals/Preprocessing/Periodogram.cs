namespace EegFoundation.Signals.Preprocessing;

/// <summary>Squared Fourier magnitudes of short frames of any length, as one matrix product.</summary>
internal sealed class Periodogram
{
    private readonly float[] _basis;

    /// <param name="window">A weight for each sample of a frame.</param>
    public Periodogram(IReadOnlyList<double> window)
    {
        (Length, Bins) = (window.Count, window.Count / 2 + 1);
        _basis =
        [
            .. from sample in Enumerable.Range(0, Length)
            from bin in Enumerable.Range(0, Bins)
            let turn = Math.SinCos(Math.Tau * ((long)sample * bin % Length) / Length)
            from part in new[] { turn.Cos, turn.Sin }
            select (float)(window[sample] * part),
        ];
    }

    public int Length { get; }

    public int Bins { get; }

    /// <summary>The window that NumPy and MATLAB call Hamming's, symmetric. Math.NET's has the coefficient 0.53836, not 0.54.</summary>
    public static double[] Hamming(int length) => [.. MathNet.Numerics.Window.Hann(length).Select(hann => 0.08 + 0.92 * hann)];

    /// <summary>The power of every frame that fits, [frame, bin]. The bins that stand for two frequencies are doubled.</summary>
    public float[] Frames(ReadOnlySpan<float> signal, int step)
    {
        int frames = signal.Length < Length ? 0 : (signal.Length - Length) / step + 1;
        float[] parts = new float[frames * Bins * 2],
            power = new float[frames * Bins];
        if (frames > 0)
            MatrixProduct.Multiply(signal, (step, 1), _basis, 2 * Bins, parts);
        for (int i = 0, bin = 0; i < power.Length; i++, bin = bin + 1 == Bins ? 0 : bin + 1)
        {
            power[i] =
                (bin == 0 || 2 * bin == Length ? 1 : 2) * (parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]);
        }

        return power;
    }

    /// <summary>Each bin's values over half-overlapping frames.</summary>
    public float[][] ByBin(ReadOnlySpan<float> signal)
    {
        float[] power = Frames(signal, Length / 2);
        return
        [
            .. Enumerable
                .Range(0, Bins)
                .Select(bin => Enumerable.Range(0, power.Length / Bins).Select(frame => power[frame * Bins + bin]).ToArray()),
        ];
    }
}
