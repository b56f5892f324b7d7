using System.Numerics.Tensors;

namespace EegFoundation.Decoding.Fitting;

/// <summary>A linear model on one view.</summary>
/// <param name="View">The view's name.</param>
/// <param name="Layout">The index of the layout that it takes; null for any montage.</param>
/// <param name="Learnt">The view's own numbers.</param>
/// <param name="Centre">The mean of the features in training.</param>
/// <param name="Weights">[output, feature]; empty if no blend uses it.</param>
/// <param name="Intercepts">The scores at the centre.</param>
internal sealed record Member(string View, int? Layout, float[] Learnt, float[] Centre, float[] Weights, float[] Intercepts)
{
    /// <summary>Adds its scores, times a weight.</summary>
    public void AddScores(float[] features, double weight, Span<float> scores)
    {
        float[] centred = new float[features.Length];
        TensorPrimitives.Subtract(features, Centre, centred);
        for (int output = 0; output < scores.Length; output++)
        {
            scores[output] +=
                (float)weight
                * (
                    TensorPrimitives.Dot<float>(centred, Weights.AsSpan(output * centred.Length, centred.Length))
                    + Intercepts[output]
                );
        }
    }
}
