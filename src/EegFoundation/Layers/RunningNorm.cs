using EegFoundation.Runtime;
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
        Keep(mean, variance, variance.isfinite());
        return output.MoveToOuterDisposeScope();
    }

    /// <summary>
    /// Over the rows of [row, feature] that a [row, 1] mask keeps; the others must be finite, and become zero. Picking the rows
    /// out would need their number, which a GPU would have to report to the host.
    /// </summary>
    public Tensor OfRows(Tensor rows, Tensor keep)
    {
        using var scope = NewDisposeScope();
        var kept = keep.to_type(rows.dtype);
        var (mean, variance) = (_mean, _variance);
        if (training)
        {
            var count = kept.sum();
            var (shares, enough) = (kept.t() / count.clamp_min(Held(1)), count.gt(Held(1)));
            mean = where(enough, shares.MatrixTimes(rows)[0], _mean);
            variance = where(enough, shares.MatrixTimes(rows.Minus(mean).Squared())[0], _variance);

            using var noGradient = no_grad();
            Tensor Moved(Tensor running, Tensor now) => running.Plus(now.Minus(running).Times(_settings.Momentum));
            Keep(Moved(_mean, mean), Moved(_variance, variance * count / count.Plus(-1)), enough.logical_and(variance.isfinite()));
        }

        var scale = _weight * variance.Plus(_settings.Epsilon).rsqrt();
        return (_bias.Minus(mean * scale).addcmul(rows, scale, Held(1)) * kept).MoveToOuterDisposeScope();
    }

    private void Keep(Tensor mean, Tensor variance, Tensor sound)
    {
        _mean.copy_(where(sound, mean, _mean));
        _variance.copy_(where(sound, variance, _variance));
    }

    private Tensor Normalise(Tensor input, Tensor mean, Tensor variance, bool learns) =>
        nn.functional.batch_norm(input, mean, variance, _weight, _bias, learns, _settings.Momentum, _settings.Epsilon);
}
