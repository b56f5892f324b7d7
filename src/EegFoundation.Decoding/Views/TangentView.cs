using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// Each band's covariance C as log(W C W), where W whitens the training data's log-Euclidean mean: the tangent space of Barachant
/// et al. (2012), in which a linear model suits covariances. It learns the spatial filters, if any, and then [band, row, column]
/// of W.
/// </summary>
internal sealed class TangentView(string name, Band[] bands, int mostComponents) : IView
{
    /// <summary>Less would lean on the weakest components, which differ most between people and caps.</summary>
    public const float Shrinkage = 0.05f;

    private readonly Band[][] _groups = [.. bands.Chunk(MatrixLanes.Count)];

    public string Name => name;

    /// <summary>W for each lane of the covariances.</summary>
    public static MatrixLanes Whitening(IEnumerable<MatrixLanes> covariances)
    {
        MatrixLanes[] logs = [.. covariances.Select(covariance => covariance.Log())];
        var mean = new MatrixLanes(logs[0].Size);
        foreach (var log in logs)
            TensorPrimitives.MultiplyAdd(log.Values, 1f / logs.Length, mean.Values, mean.Values);
        return mean.ExpOfMinusHalf();
    }

    public float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets)
    {
        float[] filters = Spectrum.StrongestComponents(trials, mostComponents);
        Spectrum[] spectra = [.. trials.Select(trial => trial.Spectrum.Filtered(filters))];
        int entries = spectra[0].Channels * spectra[0].Channels;
        float[] whitenings = new float[bands.Length * entries];
        foreach (var (index, group) in _groups.Index())
        {
            Whitening(spectra.Select(spectrum => spectrum.Covariances(group).Shrink(Shrinkage)))
                .CopyTo(whitenings.AsSpan(index * MatrixLanes.Count * entries));
        }

        return [.. filters, .. whitenings];
    }

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
    {
        int size = Math.Min(trials[0].Montage.Count, mostComponents),
            filters = learnt.Length - bands.Length * size * size,
            triangle = size * (size + 1) / 2;
        MatrixLanes[] whitenings =
        [
            .. _groups.Select(
                (_, index) => MatrixLanes.From(learnt.AsSpan(filters + index * MatrixLanes.Count * size * size), size)
            ),
        ];
        return
        [
            .. trials.Select(trial =>
            {
                var spectrum = trial.Spectrum.Filtered(learnt.AsSpan(0, filters));
                float[] features = new float[bands.Length * triangle];
                for (int index = 0; index < _groups.Length; index++)
                {
                    var whitened = spectrum.Covariances(_groups[index]).Shrink(Shrinkage).Between(whitenings[index]);
                    whitened.Log().CopyTrianglesTo(features.AsSpan(index * MatrixLanes.Count * triangle));
                }

                return features;
            }),
        ];
    }
}
