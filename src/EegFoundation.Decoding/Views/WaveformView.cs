using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// The signal itself, for responses that are locked to an event. It learns its usual size, and then the spatial filters, if any.
/// </summary>
internal sealed class WaveformView(string name, Waveform waveform, bool anyMontage) : IView
{
    private const int MostComponents = 64;

    public string Name => name;

    public bool AnyMontage => anyMontage;

    /// <summary>The size from which <see cref="Squash"/> flattens values, so that a blink cannot outvote a response.</summary>
    public static float LimitOf(IEnumerable<float[]> waveforms) =>
        Math.Max(1e-12f, 6 * waveforms.Select(values => Array.ConvertAll(values, MathF.Abs).Median()).Median());

    public static float[] Squash(float[] values, float limit)
    {
        float[] squashed = new float[values.Length];
        TensorPrimitives.Multiply(values, 1 / limit, squashed);
        TensorPrimitives.Tanh(squashed, squashed);
        return squashed;
    }

    public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets)
    {
        int channels = trials[0].Montage.Count;
        float[] filters = anyMontage || channels <= MostComponents
            ? []
            : Rows.MeanCovariance(trials.Select(trial => Of(trial, [])), channels).Strongest(MostComponents).ToRows();
        return [LimitOf(trials.Select(trial => Of(trial, filters))), .. filters];
    }

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) =>
        [.. trials.Select(trial => Squash(Of(trial, learnt.AsSpan(1)), learnt[0]))];

    private float[] Of(Trial trial, ReadOnlySpan<float> filters)
    {
        if (anyMontage)
            return ScalpGrid.Interpolate(waveform.Of(trial), trial.Montage);
        float[] rows = waveform == Waveform.Early ? trial.EarlyWaveform : Reference.Usual(waveform.Of(trial), trial.Montage);
        return filters.IsEmpty ? rows : Rows.Times(filters, rows, rows.Length / trial.Montage.Count);
    }
}
