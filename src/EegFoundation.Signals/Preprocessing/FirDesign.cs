using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Windowed-sinc kernels of odd length, with the default bands of MNE's and SciPy's designs.</summary>
internal static class FirDesign
{
    private const double HammingLengthFactor = 3.3;
    private const double NotchTransitionHz = 0.5;

    /// <summary>All of a recipe's filters as one kernel.</summary>
    public static double[] For(Recipe recipe)
    {
        double rate = recipe.SamplingRateHz;
        double[] kernel = BandPass(recipe.HighPassHz, recipe.LowPassHz, rate);
        kernel = recipe.NotchHz is { } mains ? Convolve(kernel, Notch(mains, rate)) : kernel;
        return recipe.Causal ? MinimumPhase(kernel) : kernel;
    }

    /// <summary>Each transition band lies outside the pass band and is a quarter of its edge wide, at least 2 Hz where that fits.</summary>
    public static double[] BandPass(double? lowHz, double? highHz, double rate)
    {
        double[] kernel = [1];
        if (highHz is { } high)
            kernel = Edge(high, high + Math.Min(Math.Max(high / 4, 2), rate / 2 - high), rate);
        if (lowHz is { } low)
            kernel = AddCentred(kernel, Edge(low - LowerTransitionHz(low), low, rate), -1);
        return kernel;
    }

    /// <summary>The length of the kernel for a lower edge.</summary>
    public static double HighPassSeconds(double lowHz) => HammingLengthFactor / LowerTransitionHz(lowHz);

    public static double[] Notch(double mainsHz, double rate)
    {
        double[] kernel = [1];
        for (double centre = mainsHz; NotchFits(centre, rate); centre += mainsHz)
        {
            double half = NotchHalfWidth(centre);
            kernel = AddCentred(kernel, Edge(centre + half, centre + half + NotchTransitionHz, rate), -1);
            kernel = AddCentred(kernel, Edge(centre - half - NotchTransitionHz, centre - half, rate), 1);
        }

        return kernel;
    }

    public static bool NotchFits(double hz, double rate) => hz + NotchHalfWidth(hz) + NotchTransitionHz < rate / 2;

    /// <summary>The anti-aliasing filter of <c>scipy.signal.resample_poly</c>: ten zero crossings a side, Kaiser β = 5.</summary>
    public static double[] AntiAliasing(int up, int down)
    {
        int slower = Math.Max(up, down),
            half = 10 * slower;
        double Kaiser(int i) => SpecialFunctions.BesselI0(5 * Math.Sqrt(1 - Math.Pow((i - half) / (double)half, 2)));
        return LowPass(0.5 / slower, [.. Enumerable.Range(0, 2 * half + 1).Select(Kaiser)]);
    }

    /// <summary>Upwards a triangle, which interpolates linearly; downwards a box, which picks the sample at or before each output.</summary>
    public static double[] PlainResampling(int up, int down) =>
        [
            .. Enumerable
                .Range(-up, 2 * up + 1)
                .Select(offset => (up > down ? 1 - Math.Abs(offset) / (double)up : offset >= 0 && offset < up ? 1 : 0) / up),
        ];

    /// <summary>The causal kernel with the same gains and the least delay, by folding the cepstrum. Its last tap meets the newest sample.</summary>
    private static double[] MinimumPhase(double[] kernel)
    {
        const double LowestGain = 1e-5;
        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2((uint)kernel.Length) * 16];
        for (int i = 0; i < kernel.Length; i++)
            spectrum[i] = kernel[i];
        void Step(Action<Complex[], FourierOptions> transform, Func<Complex, int, Complex> change)
        {
            transform(spectrum, FourierOptions.Matlab);
            spectrum = [.. spectrum.Select(change)];
        }

        int half = spectrum.Length / 2;
        Step(Fourier.Forward, (gain, _) => Math.Log(Math.Max(gain.Magnitude, LowestGain)));
        Step(Fourier.Inverse, (value, i) => i == 0 || i == half ? value : i < half ? 2 * value : 0);
        Step(Fourier.Forward, (value, _) => Complex.Exp(value));
        Step(Fourier.Inverse, (value, _) => value);
        return [.. spectrum.Take(kernel.Length).Select(tap => tap.Real).Reverse()];
    }

    private static double LowerTransitionHz(double lowHz) => Math.Min(Math.Max(lowHz / 4, 2), lowHz);

    private static double NotchHalfWidth(double hz) => hz / 400;

    /// <summary>A Hamming low-pass just long enough to fall between two frequencies.</summary>
    private static double[] Edge(double fromHz, double toHz, double rate)
    {
        int length = (int)Math.Round(HammingLengthFactor * rate / (toHz - fromHz)) | 1;
        return LowPass((fromHz + toHz) / 2 / rate, Periodogram.Hamming(length));
    }

    private static double[] LowPass(double cyclesPerSample, double[] window)
    {
        double[] kernel = [.. window.Select((weight, i) => weight * Trig.Sinc(2 * cyclesPerSample * (i - window.Length / 2)))];
        double gain = kernel.Sum();
        return [.. kernel.Select(tap => tap / gain)];
    }

    private static double[] AddCentred(double[] first, double[] second, double weight)
    {
        double[] sum = new double[Math.Max(first.Length, second.Length)];
        first.CopyTo(sum, (sum.Length - first.Length) / 2);
        for (int i = 0; i < second.Length; i++)
            sum[(sum.Length - second.Length) / 2 + i] += weight * second[i];
        return sum;
    }

    private static double[] Convolve(double[] first, double[] second)
    {
        double[] result = new double[first.Length + second.Length - 1];
        for (int i = 0; i < first.Length; i++)
        {
            for (int j = 0; j < second.Length; j++)
                result[i + j] += first[i] * second[j];
        }

        return result;
    }
}
