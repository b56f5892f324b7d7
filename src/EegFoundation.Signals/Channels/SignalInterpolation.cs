using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Channels;

/// <summary>Estimates the potential at some places on the scalp from that at others. Each result is a matrix, [place][known place].</summary>
public static class SignalInterpolation
{
    /// <summary>Perrin's spherical splines of order 4, as MNE interpolates bad EEG channels. The weights of each place sum to 1.</summary>
    public static double[][] SphericalSplines(IReadOnlyList<HeadPosition> known, IReadOnlyList<HeadPosition> wanted)
    {
        const double Smoothing = 1e-5;
        CheckPlaces(known, wanted);
        static double Spline(HeadPosition a, HeadPosition b) =>
            LegendreSum(a, b, terms: 50, n => (2 * n + 1) / (4 * Math.PI * Math.Pow(n * (n + 1.0), 4)));

        // The last row and column hold the constant term.
        int count = known.Count;
        var system = Matrix<double>.Build.Dense(count + 1, count + 1, (i, j) => i < count && j < count
                ? Spline(known[i], known[j]) + (i == j ? Smoothing : 0)
            : i == j ? 0
            : 1);
        var values = Matrix<double>.Build.Dense(wanted.Count, count + 1, (i, j) => j < count ? Spline(wanted[i], known[j]) : 1);
        return (values * system.Inverse()).SubMatrix(0, wanted.Count, 0, count).ToRowArrays();
    }

    /// <summary>
    /// The field of the weakest currents on a shell of radius 42 mm that explain the known potentials: MNE's minimum-norm field mapping,
    /// which the segmentation paper compares with.
    /// </summary>
    public static double[][] FieldMapping(IReadOnlyList<HeadPosition> known, IReadOnlyList<HeadPosition> wanted)
    {
        const double ShellMetres = 0.042,
            Regularisation = 0.1;
        CheckPlaces(known, wanted);
        static double LeadFieldProduct(HeadPosition a, HeadPosition b)
        {
            // The series diverges for a place inside the shell.
            double radii =
                Math.Max(a.DistanceTo(Scalp.Centre), 1.05 * ShellMetres)
                * Math.Max(b.DistanceTo(Scalp.Centre), 1.05 * ShellMetres);
            return LegendreSum(a, b, terms: 99, n => Math.Pow(2 * n + 1, 2) / n * Math.Pow(ShellMetres * ShellMetres / radii, n))
                / radii;
        }

        var own = Matrix<double>.Build.Dense(known.Count, known.Count, (i, j) => LeadFieldProduct(known[i], known[j]));
        var across = Matrix<double>.Build.Dense(wanted.Count, known.Count, (i, j) => LeadFieldProduct(wanted[i], known[j]));
        return (
            across
            * (own + Regularisation * own.Trace() / known.Count * Matrix<double>.Build.DenseIdentity(known.Count)).Inverse()
        ).ToRowArrays();
    }

    private static void CheckPlaces(IReadOnlyList<HeadPosition> known, IReadOnlyList<HeadPosition> wanted)
    {
        Check.Positive(known.Count, "The number of known places");
        Check.Positive(wanted.Count, "The number of wanted places");
    }

    /// <summary>Σ weight(n) Pₙ(cos θ) from n = 1, for the angle between two places about the middle of the head.</summary>
    private static double LegendreSum(HeadPosition first, HeadPosition second, int terms, Func<int, double> weight)
    {
        double cosine = 1 - Math.Pow(Scalp.DirectionOf(first).DistanceTo(Scalp.DirectionOf(second)), 2) / 2,
            previous = 1,
            current = cosine,
            sum = 0;
        for (int n = 1; n <= terms; n++)
        {
            sum += weight(n) * current;
            (previous, current) = (current, ((2 * n + 1) * cosine * current - n * previous) / (n + 1));
        }

        return sum;
    }
}
