using EegFoundation.Signals.Channels;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// Independent component analysis by extended Infomax (Lee, Girolami and Sejnowski, 1999), which separates sources with heavier
/// and with lighter tails than a Gaussian's. The data are first whitened within their rank, so an average reference does no harm.
/// </summary>
public sealed record Infomax
{
    // An estimate of n² weights needs at least this many samples for each.
    private const int SamplesPerWeight = 10;

    /// <summary>The most components. Null is the data's rank, or fewer where there are under 10 samples for each weight.</summary>
    public int? Components { get; init; }

    /// <summary>The most passes over the data.</summary>
    public int MaxIterations { get; init; } = 200;

    /// <summary>Ends when a pass changes the weights by a sum of squares below this.</summary>
    public double Tolerance { get; init; } = 1e-7;

    /// <summary>Decides the order of the samples in each pass.</summary>
    public int Seed { get; init; }

    /// <summary>Decomposes high-pass filtered signals.</summary>
    /// <param name="microvolts">One array for each channel, all of the same length.</param>
    /// <param name="montage">The channels.</param>
    /// <param name="samplingRateHz">Samples per second.</param>
    /// <exception cref="ArgumentException">A setting is out of range, or the signals are constant or not finite.</exception>
    public IndependentComponents Fit(IReadOnlyList<float[]> microvolts, Montage montage, double samplingRateHz)
    {
        Validate();
        IndependentComponents.CheckSignals(microvolts, montage);
        int samples = microvolts[0].Length;
        var (whitening, whitened) = Whitening.Of(
            microvolts,
            Components ?? Math.Max(1, (int)Math.Sqrt(samples / (double)SamplesPerWeight))
        );
        var (rotation, iterations) = new InfomaxSolver(whitened, whitening.RowCount, this).Solve();

        // Largest first, each with its map's peak upwards, so that equal data give equal components whatever the seed.
        var unmixing = rotation * whitening;
        var maps = unmixing.PseudoInverse();
        var rows = Enumerable
            .Range(0, unmixing.RowCount)
            .OrderByDescending(component => maps.Column(component).L2Norm() * rotation.Row(component).L2Norm())
            .Select(component =>
                unmixing.Row(component) * Math.Sign(maps[maps.Column(component).AbsoluteMaximumIndex(), component])
            );
        return new(Matrix<double>.Build.DenseOfRowVectors(rows).ToRowArrays(), microvolts, montage, samplingRateHz)
        {
            Iterations = iterations,
        };
    }

    internal void Validate()
    {
        Check.Positive(Components);
        Check.Positive(MaxIterations);
        Check.NotNegative(Tolerance);
    }
}
