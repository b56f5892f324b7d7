using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using EegFoundation.Decoding.Numerics;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// xDAWN covariances (Rivet et al. 2009; Barachant 2014): a window's components that carry each class's mean response are stacked
/// under those responses, and the stack's covariance goes into the tangent space.
/// </summary>
internal sealed class XdawnView : IView
{
    public const int MostClasses = 6;

    private const int TrialsThatSuffice = 96;

    public string Name => "xDAWN covariances";

    public bool UsesTargets => true;

    /// <summary>
    /// The number of components, the limit, [component, channel], the responses [component, time], and the whitening.
    /// </summary>
    public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets)
    {
        int channels = trials[0].Montage.Count;
        var some = trials.Spread(TrialsThatSuffice);
        float limit = WaveformView.LimitOf(some.Select(trial => trial.EarlyWaveform));
        var noise = Rows.MeanCovariance(some.Select(trial => WaveformView.Squash(trial.EarlyWaveform, limit)), channels)
            .Shrunk(TangentView.Shrinkage);
        var solver = noise.Cholesky();
        var classes = trials.Zip(targets).GroupBy(each => each.Second, each => each.First).OrderBy(same => same.Key).ToArray();
        List<float> filters = [],
            responses = [];
        foreach (var same in classes)
        {
            float[] sum = new float[trials[0].EarlyWaveform.Length];
            foreach (var trial in same)
                TensorPrimitives.Add(sum, WaveformView.Squash(trial.EarlyWaveform, limit), sum);

            // The filters maximise wᵀ P Pᵀ w / wᵀ C w, and are C⁻¹ P v for the eigenvectors v of the smaller Pᵀ C⁻¹ P.
            var response = Rows.ToMatrix(sum, channels);
            var whitened = solver.Solve(response);
            int count = Math.Min(classes.Length <= 3 ? 2 : 1, Math.Min(channels, response.ColumnCount));
            var courses = response.TransposeThisAndMultiply(whitened).Strongest(count);
            var found = courses.TransposeAndMultiply(whitened);
            var variances = (found * noise).TransposeAndMultiply(found).Diagonal();
            filters.AddRange(
                found.MapIndexed((row, _, weight) => weight / Math.Sqrt(channels * variances[row] + 1e-30)).ToRows()
            );

            // A squashed window's values are about this large.
            responses.AddRange((courses * (0.25 * Math.Sqrt(response.ColumnCount))).ToRows());
        }

        float[] learnt = [filters.Count / channels, limit, .. filters, .. responses];
        int size = 2 * filters.Count / channels;
        float[] whitening = new float[size * size];
        var lanes = some.Chunk(MatrixLanes.Count).Select(group => Covariances(group, learnt).Log()).ToArray();
        for (int index = 0; index < some.Length; index++)
        {
            for (int entry = 0; entry < whitening.Length; entry++)
                whitening[entry] += lanes[index / MatrixLanes.Count].Entries[entry][index % MatrixLanes.Count] / some.Length;
        }

        MatrixLanes.From(whitening, size).ExpOfMinusHalf().CopyTo(whitening);
        return [.. learnt, .. whitening];
    }

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
    {
        int size = 2 * (int)learnt[0],
            triangle = size * (size + 1) / 2;
        var whitening = new MatrixLanes(size);
        for (int entry = 0; entry < size * size; entry++)
            whitening.Entries[entry] = new(learnt[learnt.Length - size * size + entry]);
        return
        [
            .. trials
                .Chunk(MatrixLanes.Count)
                .SelectMany(group =>
                {
                    float[] triangles = new float[group.Length * triangle];
                    Covariances(group, learnt).Between(whitening).Log().CopyTrianglesTo(triangles);
                    return triangles.Chunk(triangle);
                }),
        ];
    }

    /// <summary>One window in each lane.</summary>
    private static MatrixLanes Covariances(Trial[] trials, float[] learnt)
    {
        int components = (int)learnt[0],
            channels = trials[0].Montage.Count,
            times = trials[0].EarlyWaveform.Length / channels;
        var stack = new Vector<float>[2 * components * times];
        for (int i = 0; i < components * times; i++)
            stack[i] = new(learnt[2 + components * channels + i]);
        var lower = MemoryMarshal.Cast<Vector<float>, float>(stack.AsSpan(components * times));
        foreach (var (lane, trial) in trials.Index())
        {
            float[] filtered = Rows.Times(
                learnt.AsSpan(2, components * channels),
                WaveformView.Squash(trial.EarlyWaveform, learnt[1]),
                times
            );
            for (int i = 0; i < filtered.Length; i++)
                lower[i * MatrixLanes.Count + lane] = filtered[i];
        }

        return MatrixLanes.Gram(stack, 2 * components).Shrink(TangentView.Shrinkage);
    }
}
