using System.Numerics.Tensors;
using EegFoundation.Decoding.Views;

namespace EegFoundation.Decoding.Fitting;

/// <summary>
/// What a decoder responds to on its commonest layout, for its report. Weights would mislead, since they also cancel noise; a
/// pattern, the correlation of a signal with the decoder's output, shows where the cue lies (Haufe et al. 2014).
/// </summary>
/// <param name="PowerPatterns">[output, channel, band] for log power in the classic bands.</param>
/// <param name="WavePatterns">[output, channel, time] for the waveform; empty unless windows are tied to events.</param>
/// <param name="Spectra">
/// [class, channel, Hz from 1 to 45]: the mean logarithm of µV²/Hz. A regression's classes are its values below and above the
/// mean.
/// </param>
/// <param name="Averages">[class, channel, time] in µV; empty likewise.</param>
internal sealed record Evidence(float[] PowerPatterns, float[] WavePatterns, float[] Spectra, float[] Averages)
{
    public const int MostClasses = 8;

    public static Band[] Hertz { get; } = Band.Tile(1, 45, 1);

    public static Waveform WaveformFor(double windowSeconds) => windowSeconds > 1.1 ? Waveform.Slow : Waveform.Early;

    /// <param name="sample">Windows on the layout, as many of each class as there are.</param>
    /// <param name="unseen">[row, output], by models that did not see the row.</param>
    /// <param name="set">The examples.</param>
    /// <param name="isEventLocked">Whether waveforms mean anything.</param>
    public static Evidence Of((int Row, Trial Trial)[] sample, float[] unseen, TrainingSet set, bool isEventLocked)
    {
        int ClassOf(int row) => set.Targets.IsRegression ? (set.Encoded[row] > 0 ? 1 : 0) : (int)set.Examples[row].Target;
        float[] Patterns(float[][] signals) =>
            [
                .. Enumerable
                    .Range(0, Math.Min(set.Outputs, MostClasses))
                    .SelectMany(output =>
                        Correlations(signals, [.. sample.Select(each => unseen[each.Row * set.Outputs + output])])
                    ),
            ];
        float[] Means(float[][] signals) =>
            [
                .. Enumerable
                    .Range(0, Math.Clamp(set.Targets.Shares.Length, 2, MostClasses))
                    .SelectMany(index => Mean([.. signals.Where((_, i) => ClassOf(sample[i].Row) == index)], signals[0].Length)),
            ];
        float[][] waves =
        [
            .. sample
                .Where(_ => isEventLocked)
                .Select(each => Reference.Usual(WaveformFor(each.Trial.Seconds).Of(each.Trial), each.Trial.Montage)),
        ];
        return new(
            Patterns([.. sample.Select(each => each.Trial.Spectrum.LogPower(Band.Classic))]),
            isEventLocked ? Patterns(waves) : [],
            Means([.. sample.Select(each => each.Trial.Spectrum.LogPower(Hertz))]),
            isEventLocked ? Means(waves) : []
        );
    }

    private static float[] Mean(float[][] rows, int width)
    {
        float[] mean = new float[width];
        foreach (float[] row in rows)
            TensorPrimitives.MultiplyAdd(row, 1f / rows.Length, mean, mean);
        return mean;
    }

    private static float[] Correlations(float[][] signals, float[] output)
    {
        int width = signals[0].Length;
        float[] mean = Mean(signals, width),
            centred = new float[width],
            products = new float[width],
            squares = new float[width];
        TensorPrimitives.Subtract(output, output.Average(), output);
        foreach (var (signal, score) in signals.Zip(output))
        {
            TensorPrimitives.Subtract(signal, mean, centred);
            TensorPrimitives.MultiplyAdd(centred, score, products, products);
            TensorPrimitives.MultiplyAdd(centred, centred, squares, squares);
        }

        float spread = TensorPrimitives.SumOfSquares<float>(output);
        return [.. products.Zip(squares, (product, square) => square * spread > 0 ? product / MathF.Sqrt(square * spread) : 0)];
    }
}
