using EegFoundation.Objectives;
using EegFoundation.Runtime;

namespace EegFoundation.Training;

/// <summary>
/// AdamW with its moments in two flat tensors. Unlike TorchSharp's, it needs few native calls for each parameter,
/// and its state fits in a safetensors file beside the weights.
/// </summary>
internal sealed class FlatAdamW : IDisposable
{
    private const double Epsilon = 1e-8;

    private readonly (Parameter Parameter, double RateScale, double Decay)[] _parameters;
    private readonly TrainingOptions _options;
    private readonly Tensor _mean;
    private readonly Tensor _meanSquare;
    private readonly Tensor _updates;

    public FlatAdamW(Objective objective, TrainingOptions options)
    {
        _options = options;

        // Tokens and position tables are kept with a leading axis of 1, which tells them from weight matrices.
        _parameters =
        [
            .. objective.TrainedParameters.Select(p =>
                (
                    p.Parameter,
                    Math.Pow(options.LayerDecay, objective.LayersAbove(p.Name)),
                    p.Parameter.shape is [_] or [] or [1, _, _, ..] ? 0 : options.WeightDecay
                )
            ),
        ];
        if (_parameters.Length == 0)
            throw new ArgumentException($"The objective {objective.GetName()} has no parameter to train. Register its modules.");
        _mean = zeros([_parameters.Sum(p => p.Parameter.numel())], device: _parameters[0].Parameter.device)
            .DetachFromDisposeScope();
        _meanSquare = zeros_like(_mean).DetachFromDisposeScope();
        _updates = zeros([1], ScalarType.Float64).DetachFromDisposeScope();
    }

    public IReadOnlyDictionary<string, Tensor> State =>
        new Dictionary<string, Tensor>
        {
            ["mean"] = _mean,
            ["mean_square"] = _meanSquare,
            ["updates"] = _updates,
        };

    /// <summary>Takes all gradients as one vector, and clears them.</summary>
    public Tensor TakeGradient()
    {
        using var scope = NewDisposeScope();
        var gradient = cat([.. _parameters.Select(p => (p.Parameter.grad ?? zeros_like(p.Parameter)).reshape(-1))]);
        foreach (var (parameter, _, _) in _parameters)
            parameter.grad = null;
        return gradient.MoveToOuterDisposeScope();
    }

    public void Step(Tensor gradient, double learningRate)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        double step = _updates.add_(Held(1), Held(1)).item<double>();
        var (beta1, beta2) = (_options.Beta1, _options.Beta2);
        _mean.mul_(Held(beta1)).add_(gradient, Held(1 - beta1));
        _meanSquare.mul_(Held(beta2)).addcmul_(gradient, gradient, Held(1 - beta2));
        var direction = _meanSquare
            .Times(1 / (1 - Math.Pow(beta2, step)))
            .sqrt_()
            .add_(Held(Epsilon), Held(1))
            .reciprocal_()
            .mul_(_mean);

        long offset = 0;
        foreach (var (parameter, rateScale, decay) in _parameters)
        {
            double rate = learningRate * rateScale;
            if (decay > 0)
                parameter.mul_(Held(1 - rate * decay));
            parameter.add_(
                direction.narrow(0, offset, parameter.numel()).view(parameter.shape),
                Held(-rate / (1 - Math.Pow(beta1, step)))
            );
            offset += parameter.numel();
        }
    }

    public void Dispose()
    {
        foreach (var tensor in State.Values)
            tensor.Dispose();
    }
}
