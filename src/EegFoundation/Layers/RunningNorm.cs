using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>Batch normalisation of float32 [batch, feature, ...]. A lone value has no spread, so it takes the running statistics.</summary>
internal sealed class RunningNorm : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter _bias;

    [ComponentName(Name = "running_mean")]
    private readonly Tensor _mean;

    [ComponentName(Name = "running_var")]
    private readonly Tensor _variance;
    private readonly (double Momentum, double Epsilon) _settings;

    public RunningNorm(int features, double momentum = 0.1, double epsilon = 1e-5)
        : base(nameof(RunningNorm))
    {
        (_weight, _bias, _mean, _variance) = (Initial.Ones(features), Initial.Zeros(features), zeros(features), ones(features));
        _settings = (momentum, epsilon);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        if (!training || input.numel() == _weight.numel())
            return Normalise(input, _mean, _variance, learns: false).MoveToOuterDisposeScope();

        // Copies, so that a batch that is not finite, whose step is skipped, leaves the statistics as they were.
        var (mean, variance) = (_mean.clone(), _variance.clone());
        var output = Normalise(input, mean, variance, learns: true);
        var finite = variance.isfinite();
        _mean.copy_(where(finite, mean, _mean));
        _variance.copy_(where(finite, variance, _variance));
        return output.MoveToOuterDisposeScope();
    }

    private Tensor Normalise(Tensor input, Tensor mean, Tensor variance, bool learns) =>
        nn.functional.batch_norm(input, mean, variance, _weight, _bias, learns, _settings.Momentum, _settings.Epsilon);
}
