using System.Numerics.Tensors;
using EegFoundation.Signals.Channels;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Cleaning;

/// <summary>Signals as a sum of sources, each with a fixed pattern on the scalp.</summary>
public sealed class IndependentComponents
{
    /// <summary>Applies an unmixing matrix, from <see cref="Infomax"/> or from elsewhere.</summary>
    /// <param name="unmixing">[component][channel], from microvolts to activations.</param>
    /// <param name="microvolts">One array for each channel, all of the same length.</param>
    /// <param name="montage">The channels.</param>
    /// <param name="samplingRateHz">Samples per second.</param>
    public IndependentComponents(
        IReadOnlyList<double[]> unmixing,
        IReadOnlyList<float[]> microvolts,
        Montage montage,
        double samplingRateHz
    )
    {
        CheckSignals(microvolts, montage);
        Check.Positive(samplingRateHz);
        Check.That(
            unmixing.Count > 0 && unmixing.All(row => row.Length == montage.Count),
            $"at least 1, each of {montage.Count} weights",
            unmixing.Count,
            "The rows of the unmixing matrix"
        );
        var matrix = Matrix<double>.Build.DenseOfRowArrays(unmixing);
        (Unmixing, ScalpMaps) = (matrix.ToRowArrays(), matrix.PseudoInverse().ToColumnArrays());
        (Montage, SamplingRateHz) = (montage, samplingRateHz);
        Activations = [.. Unmixing.Select(weights => Combine(weights, microvolts))];
    }

    /// <summary>The channels.</summary>
    public Montage Montage { get; }

    /// <summary>Samples per second.</summary>
    public double SamplingRateHz { get; }

    /// <summary>[component][channel], from microvolts to activations.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Unmixing { get; }

    /// <summary>[component][channel], the microvolts that an activation of 1 gives.</summary>
    public IReadOnlyList<IReadOnlyList<double>> ScalpMaps { get; }

    /// <summary>Each component's course in time.</summary>
    public IReadOnlyList<float[]> Activations { get; }

    /// <summary>The passes that <see cref="Infomax"/> took; 0 for a given matrix.</summary>
    public int Iterations { get; internal init; }

    internal static void CheckSignals(IReadOnlyList<float[]> microvolts, Montage montage)
    {
        Check.That(
            microvolts.Count == montage.Count,
            $"{montage.Count}, as in the montage",
            microvolts.Count,
            "The number of signals"
        );
        foreach (float[] channel in microvolts)
        {
            Check.That(
                channel.Length > 1 && channel.Length == microvolts[0].Length,
                "the same, and above 1",
                channel.Length,
                "Each signal's length"
            );
            Check.That(Array.TrueForAll(channel, float.IsFinite), "finite", "not", "Every sample");
        }
    }

    /// <summary>The weighted sum of signals.</summary>
    internal static float[] Combine(IReadOnlyList<double> weights, IReadOnlyList<float[]> signals)
    {
        float[] sum = new float[signals[0].Length];
        foreach (var (weight, signal) in weights.Zip(signals))
            TensorPrimitives.MultiplyAdd(signal, (float)weight, sum, sum);
        return sum;
    }
}
