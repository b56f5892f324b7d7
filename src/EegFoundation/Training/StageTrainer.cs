using EegFoundation.Checkpoints;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Tokenizers;

namespace EegFoundation.Training;

/// <summary>The tensor work of one stage: its steps, its optimiser and its best weights.</summary>
internal sealed class StageTrainer(TrainingStage stage, TrainingOptions options, Backend backend) : IDisposable
{
    private readonly Objective _objective = stage.Objective;
    private readonly FlatAdamW _optimiser = new(stage.Objective, options);
    private readonly Dictionary<string, Tensor> _best = stage.Validate is null
        ? []
        : stage
            .Objective.state_dict()
            .ToDictionary(pair => pair.Key, pair => zeros_like(pair.Value, device: CPU).DetachFromDisposeScope());

    public string Name => _objective.GetName();

    public bool HasValidation => stage.Validate is not null;

    public IEnumerable<KeyValuePair<string, Tensor>> State =>
        Weights.Prefixed("optimiser", _optimiser.State).Concat(Weights.Prefixed("best", _best));

    /// <summary>One optimiser step on the batches together. The loss is NaN if the step was skipped.</summary>
    public (double Loss, Dictionary<string, double> Figures) Step(
        WindowBatch[] batches,
        int step,
        double learningRate,
        double progress
    )
    {
        using var scope = NewDisposeScope();
        SeedTorch(Seeds.Mix(options.Seed, step));
        _objective.train();

        var figures = new Dictionary<string, double>();
        int windows = batches.Sum(batch => batch.Windows.Count);
        foreach (var (index, batch) in batches.Index())
            Accumulate(batch, Seeds.Mix(options.Seed, step, index), (double)batch.Windows.Count / windows, progress, figures);
        double loss = figures.Values.Sum();

        var gradient = _optimiser.TakeGradient();
        double norm = Math.Sqrt(gradient.dot(gradient).item<float>());
        bool finite = double.IsFinite(loss) && double.IsFinite(norm);
        if (finite)
            _optimiser.Step(gradient, norm > options.ClipNorm ? options.ClipNorm.Value / norm : 1, learningRate);

        (figures["learning_rate"], figures["gradient_norm"]) = (learningRate, norm);
        foreach (var (name, value) in _objective.AfterStep(applied: finite))
            figures[name] = value;
        return (finite ? loss : double.NaN, figures);
    }

    public double Validate()
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        _objective.eval();
        return stage.Validate!(backend);
    }

    public void KeepAsBest() => Weights.Copy(_objective.state_dict(), _best, Name);

    public void RestoreBest() => Weights.Copy(_best, _objective.state_dict(), Name);

    public void Dispose()
    {
        _optimiser.Dispose();
        foreach (var tensor in _best.Values)
            tensor.Dispose();
    }

    private void Accumulate(WindowBatch batch, int seed, double weight, double progress, Dictionary<string, double> totals)
    {
        using var scope = NewDisposeScope();
        var eeg = EegBatch.From(batch, backend);
        var cleaned = batch.CleanedSamples is { } samples ? tensor(samples, eeg.Samples.shape, device: backend.Device) : null;
        var terms = _objective.Losses(
            new(eeg, batch.Indices, seed)
            {
                Windows = batch.Windows,
                Cleaned = cleaned,
                Progress = progress,
            }
        );
        var stacked = stack(terms.Values).Times(weight);
        stacked.sum().backward();
        foreach (var (name, value) in terms.Keys.Zip(stacked.ToFloats()))
            totals[name] = totals.GetValueOrDefault(name) + value;
    }

    private void SeedTorch(int seed)
    {
        manual_seed(seed).Dispose();
        if (backend.Device.type == DeviceType.CUDA)
            cuda.manual_seed_all(seed);
    }
}
