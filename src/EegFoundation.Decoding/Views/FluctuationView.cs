using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// How much each band's log power varies within the window, and how far it moves with the whole head's: bursts and blinks.
/// </summary>
internal sealed class FluctuationView : IView
{
    public const double ShortestSeconds = 2;

    private const double FrameSeconds = 0.5;

    private static readonly SmallCache<int, Periodogram> Periodograms = new();

    public string Name => "fluctuations";

    public bool AnyMontage => true;

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) => [.. trials.Select(Of)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Of(Trial trial)
    {
        int channels = trial.Montage.Count,
            bands = Band.Classic.Length;
        float[] courses = LogPowers(trial),
            features = new float[channels * 2 * bands];
        int frames = courses.Length / (channels * bands);
        float[] shared = new float[bands * frames];
        for (int row = 0; row < channels * bands; row++)
        {
            Span<float> course = courses.AsSpan(row * frames, frames),
                common = shared.AsSpan(row % bands * frames, frames);
            TensorPrimitives.Subtract(course, TensorPrimitives.Sum<float>(course) / frames, course);
            float deviation = MathF.Sqrt(TensorPrimitives.SumOfSquares<float>(course) / frames) + 1e-3f;
            TensorPrimitives.Multiply(course, 1 / deviation, course);
            TensorPrimitives.MultiplyAdd(course, 1f / channels, common, common);
            features[2 * row] = MathF.Log(deviation);
        }

        for (int row = 0; row < channels * bands; row++)
        {
            features[2 * row + 1] =
                TensorPrimitives.Dot<float>(courses.AsSpan(row * frames, frames), shared.AsSpan(row % bands * frames, frames))
                / frames;
        }

        return ScalpGrid.Smooth(features, trial.Montage);
    }

    /// <summary>[channel, band, frame].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] LogPowers(Trial trial)
    {
        int length = (int)Math.Round(FrameSeconds * trial.SamplingRateHz),
            frames = (trial.SampleCount - length) / (length / 2) + 1;
        var periodogram = Periodograms.Get(length, () => new(MathNet.Numerics.Window.HannPeriodic(length)));
        float[] rows = [.. Reference.Average(trial.Microvolts, trial.Montage)];
        float[] courses = new float[trial.Montage.Count * Band.Classic.Length * frames];
        for (int channel = 0, at = 0; channel < trial.Montage.Count; channel++)
        {
            var row = rows.AsSpan(channel * trial.SampleCount, trial.SampleCount);
            LoneWindow.Detrend(row);
            float[] power = periodogram.Frames(row, length / 2);
            foreach (var band in Band.Classic)
            {
                // The bins lie 2 Hz apart.
                for (int frame = 0; frame < frames; frame++, at++)
                {
                    float sum = 1e-9f;
                    for (int bin = (band.LowHz + 1) / 2; bin < (band.HighHz + 1) / 2; bin++)
                        sum += power[frame * periodogram.Bins + bin];
                    courses[at] = sum;
                }
            }
        }

        TensorPrimitives.Log(courses, courses);
        return courses;
    }
}
