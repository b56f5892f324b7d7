using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>A linear layer from the pooled vector to one value in the targets' own unit, [batch, 1].</summary>
public sealed class RegressionHead : Head
{
    [ComponentName(Name = "linear")]
    private readonly Dense _linear;

    [ComponentName(Name = "target_mean")]
    private readonly Tensor _mean;

    [ComponentName(Name = "target_deviation")]
    private readonly Tensor _deviation;

    /// <summary>Creates the head with random weights. It learns standardised values, so that one learning rate suits any unit.</summary>
    /// <param name="width">The encoder's width.</param>
    /// <param name="targetMean">The mean of the training targets.</param>
    /// <param name="targetDeviation">Their standard deviation.</param>
    public RegressionHead(int width, double targetMean = 0, double targetDeviation = 1)
        : base(nameof(RegressionHead))
    {
        Check.Positive(targetDeviation);
        (_linear, _mean, _deviation) = (
            new(width, 1),
            tensor(new[] { (float)targetMean }),
            tensor(new[] { (float)targetDeviation })
        );
        RegisterComponents();
    }

    /// <summary>The predicted values.</summary>
    public override Tensor forward(EncoderOutput input)
    {
        using var scope = NewDisposeScope();
        return (_linear.call(input.Pooled) * _deviation).Plus(_mean).MoveToOuterDisposeScope();
    }

    /// <summary>The mean squared error in standard deviations.</summary>
    public override Tensor Loss(Tensor predictions, Tensor targets)
    {
        using var scope = NewDisposeScope();
        return (predictions.squeeze(1).Minus(targets) / _deviation).Squared().mean().MoveToOuterDisposeScope();
    }
}
