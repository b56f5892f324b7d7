using EegFoundation.Objectives;

namespace EegFoundation.Training;

/// <summary>
/// AdamW on flat tensors. While it lives, the parameters are views of one buffer, so a step takes a few native calls however many
/// they are, and the gradient crosses between ranks as one vector. Its state fits in a safetensors file beside the weights.
/// </summary>
internal sealed class FlatAdamW : IDisposable
{
    private const double Epsilon = 1e-8;

    private readonly Parameter[] _parameters;
    private readonly TrainingOptions _options;
    private readonly Tensor _weights;
    private readonly Tensor _decays;
    private readonly Tensor? _inverseRateScales;
    private readonly Tensor _mean;
    private readonly Tensor _meanSquare;
    private readonly Tensor _updates;

    public FlatAdamW(Objective objective, TrainingOptions options)
    {
        var trained = objective.TrainedParameters.DistinctBy(p => p.Parameter, ReferenceEqualityComparer.Instance).ToArray();
        if (trained.Length == 0)
            throw new ArgumentException($"The objective {objective.GetName()} has no parameter to train. Register its modules.");
        (_parameters, _options) = ([.. trained.Select(p => p.Parameter)], options);

        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        double RateScale(string name) => Math.Pow(options.LayerDecay, objective.LayersAbove(name));
        Tensor ForEachElement(Func<string, long[], double> value) =>
            cat([
                    .. trained.Select(p =>
                        empty([p.Parameter.numel()], device: p.Parameter.device).fill_(Held(value(p.Name, p.Parameter.shape)))
                    ),
                ])
                .DetachFromDisposeScope();

        // Tokens and position tables are kept with a leading axis of 1, which tells them from weight matrices.
        _decays = ForEachElement(
            (name, shape) => shape is [_] or [] or [1, _, _, ..] ? 0 : options.WeightDecay * RateScale(name)
        );
        _inverseRateScales = options.LayerDecay == 1 ? null : ForEachElement((name, _) => Math.Min(1 / RateScale(name), 1e30));
        _weights = cat([.. _parameters.Select(parameter => parameter.reshape(-1))]).DetachFromDisposeScope();
        foreach (
            var (parameter, part) in _parameters.Zip(_weights.split([.. _parameters.Select(parameter => parameter.numel())]))
        )
        {
            parameter.set_(part.view(parameter.shape));
        }

        _mean = zeros_like(_weights).DetachFromDisposeScope();
        _meanSquare = zeros_like(_weights).DetachFromDisposeScope();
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
    public Tensor TakeGradient() => TakeGradient(_parameters);

    public static Tensor TakeGradient(Parameter[] parameters)
    {
        using var scope = NewDisposeScope();
        var gradient = cat([.. parameters.Select(parameter => (parameter.grad ?? zeros_like(parameter)).reshape(-1))]);
        foreach (var parameter in parameters)
            parameter.grad = null;
        return gradient.MoveToOuterDisposeScope();
    }

    /// <param name="gradient">It is overwritten.</param>
    /// <param name="scale">Multiplies the gradient.</param>
    /// <param name="learningRate">Of the last layer.</param>
    public void Step(Tensor gradient, double scale, double learningRate)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        double step = _updates.add_(Held(1), Held(1)).item<double>();
        var (beta1, beta2) = (_options.Beta1, _options.Beta2);
        double correction = Math.Sqrt(1 - Math.Pow(beta2, step));
        _mean.mul_(Held(beta1)).add_(gradient, Held(scale * (1 - beta1)));
        _meanSquare.mul_(Held(beta2)).addcmul_(gradient, gradient, Held(scale * scale * (1 - beta2)));

        var divisor = gradient.copy_(_meanSquare).sqrt_().add_(Held(Epsilon * correction), Held(1));
        if (_inverseRateScales is not null)
            divisor.mul_(_inverseRateScales);
        _weights.addcmul_(_weights, _decays, Held(-learningRate));
        _weights.addcdiv_(_mean, divisor, Held(-learningRate * correction / (1 - Math.Pow(beta1, step))));
    }

    /// <summary>Each parameter gets memory of its own again, so that none keeps the others' alive.</summary>
    public void Dispose()
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        foreach (var parameter in _parameters)
            parameter.set_(parameter.clone());
        foreach (var tensor in new[] { _weights, _decays, _inverseRateScales, _mean, _meanSquare, _updates })
            tensor?.Dispose();
    }
}
