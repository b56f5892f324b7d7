using EegFoundation.Layers;
using EegFoundation.Signals.Preprocessing;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// A linear map of the <see cref="RhythmFeatures"/> at the middle of each token, giving [batch, channel, token, width].
/// </summary>
internal sealed class RhythmEmbedding : nn.Module<EegBatch, IReadOnlyList<int>, Tensor>
{
    [ComponentName(Name = "proj")]
    private readonly Dense _projection;
    private readonly RhythmFeatures _features;

    public RhythmEmbedding(Recipe recipe, int width)
        : base(nameof(RhythmEmbedding))
    {
        (_features, _projection) = (new(recipe), Dense.Scaled(RhythmFeatures.Count, width));
        RegisterComponents();
    }

    public override Tensor forward(EegBatch batch, IReadOnlyList<int> middles)
    {
        using var scope = NewDisposeScope();
        return _projection.call(_features.Of(batch, middles).to_type(batch.ComputeType)).MoveToOuterDisposeScope();
    }
}
