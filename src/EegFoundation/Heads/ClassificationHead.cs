using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>A linear layer from the pooled vector to logits, [batch, class].</summary>
public sealed class ClassificationHead : Head
{
    [ComponentName(Name = "linear")]
    private readonly Dense _linear;
    private readonly float[] _classWeights;
    private readonly double _labelSmoothing;

    /// <summary>Creates the head with random weights.</summary>
    /// <param name="width">The encoder's width.</param>
    /// <param name="classWeights">How much an example of each class counts in the loss; their number is that of the classes.</param>
    /// <param name="labelSmoothing">The share of each target that is spread over all classes.</param>
    public ClassificationHead(int width, IReadOnlyList<double> classWeights, double labelSmoothing = 0)
        : base(nameof(ClassificationHead))
    {
        Check.That(classWeights.Count >= 2, "at least 2", classWeights.Count, "The number of classes");
        Check.Share(labelSmoothing);
        (_linear, _labelSmoothing) = (new(width, classWeights.Count), labelSmoothing);
        _classWeights = [.. classWeights.Select(weight => (float)weight)];
        RegisterComponents();
    }

    /// <summary>The logits.</summary>
    public override Tensor forward(EncoderOutput input) => _linear.call(input.Pooled);

    /// <summary>Weighted cross-entropy; the targets are class indices.</summary>
    public override Tensor Loss(Tensor predictions, Tensor targets)
    {
        using var scope = NewDisposeScope();
        var classes = targets.to_type(ScalarType.Int64);
        var losses = nn.functional.cross_entropy(
            predictions,
            classes,
            reduction: nn.Reduction.None,
            label_smoothing: _labelSmoothing
        );

        // A plain mean over examples, so that accumulated batches add up to the loss of one large batch.
        return (losses * tensor(_classWeights).SendTo(predictions.device).index_select(0, classes))
            .mean()
            .MoveToOuterDisposeScope();
    }

    /// <summary>Takes the weights, [class][feature], of a regression that was solved elsewhere.</summary>
    internal void Take(double[][] weights, double[] biases)
    {
        using var scope = NewDisposeScope();
        var solved = new Dictionary<string, Tensor>
        {
            ["weight"] = tensor(weights.SelectMany(row => row).ToArray(), [weights.Length, weights[0].Length]),
            ["bias"] = tensor(biases),
        };
        Weights.Copy(solved, _linear.state_dict(), "The regression");
    }
}
