using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EegFoundation.Decoding.Numerics;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// How far each frequency stands out of its neighbours in the window's own best spatial direction: zᴴ C⁻¹ z, for the bin's
/// coefficients z and the covariance C of the 18 Hz around it. Like the canonical correlation used for flicker it needs no
/// template, and it hardly changes when the channels are mixed, so it carries over between people and caps.
/// </summary>
/// <param name="anyMontage">Takes logarithms and removes their mean, which is all that depends on the number of channels.</param>
internal sealed class PeakView(bool anyMontage) : IView
{
    private const int MostComponents = 12;
    private const int NeighbouringBands = 4;
    private const float Shrinkage = 0.01f;

    private static readonly Band[][] Groups = [.. Band.Narrow.Chunk(MatrixLanes.Count)];

    public string Name => anyMontage ? "relative peaks" : "spectral peaks";

    public bool AnyMontage => anyMontage;

    /// <summary>For each bin from 2 Hz up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Prominences(Spectrum spectrum)
    {
        int size = spectrum.Channels, lanes = MatrixLanes.Count, width = 2 * spectrum.BinsPerHz, length = width * spectrum.Parts;
        Vector<float>[][] coefficients = [.. Groups.Select(group => spectrum.InLanes(group))];

        // [entry, band], with empty bands on both sides, so that a neighbourhood is a sum of shifted vectors.
        int padded = Groups.Length * lanes + 2 * NeighbouringBands;
        float[] byBand = new float[size * size * padded];
        for (int group = 0; group < Groups.Length; group++)
        {
            var own = MatrixLanes.Gram(coefficients[group], size).Entries;
            for (int entry = 0; entry < own.Length; entry++)
                own[entry].CopyTo(byBand, entry * padded + NeighbouringBands + group * lanes);
        }

        float[] prominences = new float[Band.Narrow.Length * width];
        Span<Vector<float>> z = stackalloc Vector<float>[size];
        for (int group = 0; group < Groups.Length; group++)
        {
            var around = new MatrixLanes(size);
            for (int entry = 0; entry < size * size; entry++)
            {
                for (int shift = 0; shift <= 2 * NeighbouringBands; shift++)
                    around.Entries[entry] += new Vector<float>(byBand, entry * padded + group * lanes + shift);
            }

            var factor = around.Shrink(Shrinkage).Cholesky();
            for (int column = 0; column < length; column++)
            {
                for (int channel = 0; channel < size; channel++)
                    z[channel] = coefficients[group][channel * length + column];
                var squares = factor.SolvedSquare(z);
                for (int lane = 0; lane < Groups[group].Length; lane++)
                    prominences[(group * lanes + lane) * width + column / spectrum.Parts] += squares[lane];
            }
        }

        return prominences;
    }

    public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets) =>
        anyMontage ? [] : Spectrum.StrongestComponents(trials, MostComponents);

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) =>
        [.. trials.Select(trial => anyMontage ? Relative(trial) : Prominences(trial.Spectrum.Filtered(learnt)))];

    private static float[] Relative(Trial trial)
    {
        float[] peaks = Prominences(trial.AveragedSpectrum.Filtered(ScalpGrid.SpreadChannels(trial.Montage, MostComponents)));
        TensorPrimitives.Add(peaks, 1e-6f, peaks);
        TensorPrimitives.Log(peaks, peaks);
        TensorPrimitives.Subtract(peaks, TensorPrimitives.Sum<float>(peaks) / peaks.Length, peaks);
        return peaks;
    }
}
