using EegFoundation.Checkpoints;
using EegFoundation.Heads;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Training;

/// <summary>The tensor work of one stage: its steps, its optimiser and its best weights. All ranks leave a step in the same state.</summary>
internal sealed class StageTrainer(TrainingStage stage, TrainingOptions options, Backend backend) : IDisposable
{
    private readonly Objective _objective = stage.Objective;
    private readonly ProcessGroup _ranks = options.Ranks;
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

    /// <summary>
    /// One optimiser step on the batches together, each in its pieces. The loss is NaN if the step was skipped.
    /// </summary>
    public (double Loss, Dictionary<string, double> Figures) Step(
        SharedBatch[][] batches,
        int step,
        double learningRate,
        double progress
    )
    {
        using var scope = NewDisposeScope();
        _objective.train();
        int windows = batches.Sum(pieces => pieces[0].Whole);
        var terms = new List<(string Name, Tensor Value)>();
        foreach (var (index, pieces) in batches.Index())
        {
            foreach (var piece in pieces)
            {
                // Seeded for each piece, as the ranks' generators part ways on shares of different sizes.
                SeedTorch(index == 0 ? Seeds.Mix(options.Seed, step) : Seeds.Mix(options.Seed, step, index, 0));
                if (piece.Own is not null)
                    terms.AddRange(Accumulate(piece, Seeds.Mix(options.Seed, step, index), windows, progress));
            }
        }

        var gradient = _optimiser.TakeGradient();
        _ranks.Sum(gradient);

        // The one copy from the device that a step needs, since it decides whether the step is taken.
        float[] read = stack([.. terms.Select(term => term.Value), gradient.dot(gradient)]).ToFloats();
        var figures = _ranks
            .Exchange(terms.Zip(read, (term, value) => KeyValuePair.Create(term.Name, (double)value)).ToArray())
            .SelectMany(ofRank => ofRank)
            .AggregateBy(term => term.Key, 0.0, (sum, term) => sum + term.Value)
            .ToDictionary();
        double loss = figures.Values.Sum(),
            norm = _ranks.Exchange(Math.Sqrt(read[^1]))[0];
        bool finite = double.IsFinite(loss) && double.IsFinite(norm);
        if (finite)
            _optimiser.Step(gradient, norm > options.ClipNorm ? options.ClipNorm.Value / norm : 1, learningRate);

        (figures["learning_rate"], figures["gradient_norm"]) = (learningRate, norm);
        foreach (var (name, value) in _ranks.Exchange(_objective.AfterStep(applied: finite))[0])
            figures[name] = value;
        AlignBuffers((double)batches.Sum(pieces => pieces.Sum(piece => piece.Own?.Windows.Count ?? 0)) / windows);
        return (finite ? loss : double.NaN, figures);
    }

    public double Validate()
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        _objective.eval();

        // Fine-tuning's validation makes the same calls on every rank, which a user's own need not.
        return _ranks.Exchange(stage.Validate!(_objective is SupervisedObjective ? backend.SharedBy(_ranks) : backend))[0];
    }

    public void KeepAsBest() => Weights.Copy(_objective.state_dict(), _best, Name);

    public void RestoreBest() => Weights.Copy(_best, _objective.state_dict(), Name);

    public void Dispose()
    {
        _optimiser.Dispose();
        foreach (var tensor in _best.Values)
            tensor.Dispose();
    }

    /// <summary>Adds a share's gradient, weighted by its part of the step's windows, and gives its loss terms likewise.</summary>
    private (string Name, Tensor Value)[] Accumulate(SharedBatch batch, int seed, int windows, double progress)
    {
        using var scope = NewDisposeScope();
        int count = batch.Own!.Windows.Count;
        var terms = new BatchShare(batch.First, count, batch.Whole).During(() =>
            _objective.Losses(TrainingBatch.From(batch, backend, seed) with { Progress = progress })
        );
        var stacked = stack(terms.Values).Times((double)count / windows);
        try
        {
            stacked.sum().backward();
        }
        catch (System.Runtime.InteropServices.ExternalException)
        {
            BlockedAttention.ThrowIfFailed();
            throw;
        }

        Tensor[] values = stacked.detach().to_type(ScalarType.Float32).unbind(0);
        scope.MoveToOuter(values);
        return [.. terms.Keys.Zip(values)];
    }

    /// <summary>Running statistics become the mean over the ranks' windows, and any other buffer that of rank 0.</summary>
    private void AlignBuffers(double share)
    {
        if (_ranks.Count == 1)
            return;
        Tensor[] running =
        [
            .. _objective.modules().OfType<RunningNorm>().Where(norm => norm.training).SelectMany(norm => norm.buffers()),
        ];
        if (running.Length > 0)
        {
            var mean = cat(running).Times(share);
            _ranks.Sum(mean);
            mean.ScatterInto(running);
        }

        _ranks.Broadcast(_objective.buffers());
    }

    private void SeedTorch(int seed)
    {
        manual_seed(seed).Dispose();
        if (backend.Device.type == DeviceType.CUDA)
            cuda.manual_seed_all(seed);
    }
}
