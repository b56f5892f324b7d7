using System.Numerics.Tensors;

namespace EegFoundation.Decoding.Fitting;

/// <summary>Compares scores, [row, output] over all rows, with the targets of some rows. Classes count alike.</summary>
internal sealed class Judge
{
    private readonly int[] _places;
    private readonly float[] _roots;

    public Judge(TrainingSet set, int[] rows)
    {
        _places = [.. rows.SelectMany(row => Enumerable.Range(row * set.Outputs, set.Outputs))];
        _roots = [.. set.Weights(rows).SelectMany(weight => Enumerable.Repeat(MathF.Sqrt(weight), set.Outputs))];
        Truth = Weighted(set.Encoded);
    }

    /// <summary>The targets, through <see cref="Weighted"/>.</summary>
    public float[] Truth { get; }

    /// <summary>Its rows, each times the root of its weight, so that plain inner products are the weighted ones.</summary>
    public float[] Weighted(float[] scores)
    {
        float[] weighted = new float[_places.Length];
        for (int i = 0; i < weighted.Length; i++)
            weighted[i] = _roots[i] * scores[_places[i]];
        return weighted;
    }

    /// <summary>It ignores the scores' size, which the blend sets.</summary>
    public double Correlation(float[] scores) =>
        TensorPrimitives.CosineSimilarity<float>(Weighted(scores), Truth) is var cosine && float.IsFinite(cosine) ? cosine : 0;
}
