using System.Diagnostics;
using EegFoundation.Checkpoints;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Training;

/// <summary>One run of the <see cref="Trainer"/>: stages, validation, saving and resuming.</summary>
internal sealed class TrainingRun
{
    private readonly IReadOnlyList<TrainingStage> _stages;
    private readonly IReadOnlyList<Window> _windows;
    private readonly TrainingOptions _options;
    private readonly Backend _backend;
    private readonly BatchLoader _loader;
    private readonly int _stepsPerEpoch;
    private readonly int[] _boundaries;
    private readonly Stopwatch _clock = new();
    private readonly Stopwatch _waiting = new();
    private RunState _state = new();
    private RunFolder? _folder;
    private int _stepsThisCall;

    public TrainingRun(IReadOnlyList<TrainingStage> stages, IReadOnlyList<Window> windows, TrainingOptions options)
    {
        options.Validate();
        Check.That(
            stages.Count > 0 && stages.All(stage => stage.Share > 0),
            "at least 1, each with a share above 0",
            stages.Count,
            "The stages"
        );
        Check.That(
            options.Patience is null || stages.Any(stage => stage.Validate is not null),
            "left out where there is no validation data",
            options.Patience
        );
        (_stages, _windows, _options, _backend) = (stages, windows, options, Backend.Select(options.Device, options.Precision));
        _loader = new(
            windows,
            new()
            {
                BatchSize = options.BatchSize,
                MaxTokens = options.MaxTokens,
                CountTokens = (channels, samples) => stages.Max(stage => stage.Objective.CountTokens(channels, samples)),
                Seed = options.Seed,
                JitterSeconds = options.JitterSeconds ?? 0,
                ReadCleaned = stages.Any(stage => stage.Objective.NeedsCleanedSignal),
            }
        );
        _stepsPerEpoch = (_loader.BatchesPerEpoch - 1) / options.Accumulation + 1;
        int total = options.Steps
            ?? (int)
                Math.Clamp(
                    (long)(options.Epochs ?? TrainingOptions.DefaultEpochs) * _stepsPerEpoch,
                    options.Epochs is null ? TrainingOptions.FewestDefaultSteps : stages.Count,
                    int.MaxValue
                );
        Check.That(total >= stages.Count, $"at least {stages.Count}, one for each stage", total, nameof(options.Steps));
        _boundaries = Schedule.Boundaries([.. stages.Select(stage => stage.Share)], total);
    }

    public IProgress<TrainingProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Further settings that must be the same on resuming.</summary>
    public IReadOnlyDictionary<string, object?> Settings { get; init; } = new Dictionary<string, object?>();

    /// <summary>Writes the model whenever the state is saved; the argument tells whether the run is finished.</summary>
    public Action<bool>? SaveModel { get; init; }

    private bool IsFinished => _state.Stage == _stages.Count;

    public TrainingSummary Run()
    {
        _clock.Start();
        Cancellation.ThrowIfCancellationRequested();
        using var folder = _folder = _options.OutputFolder is null
            ? null
            : new RunFolder(_options, RunSettings.Describe(_options, _windows, Settings));
        foreach (var stage in _stages)
            stage.Objective.to(_backend.Device).Detached();

        using var scope = NewDisposeScope();
        Dictionary<string, Tensor>? saved = null;
        if (folder is { CanResume: true })
            (_state, saved) = folder.ReadState();
        folder?.BeginLog(_state.Step);
        if (IsFinished)
            Restore(saved!, stage: null);

        for (; !IsFinished; _state.Stage++, saved = null)
        {
            using var stage = new StageTrainer(_stages[_state.Stage], _options, _backend);
            if (saved is null)
                (_state.BestScore, _state.EpochsSinceBest, _state.Step) = (null, 0, _boundaries[_state.Stage]);
            else
                Restore(saved, stage);
            RunStage(stage);
        }

        foreach (var stage in _stages)
            stage.Objective.eval();
        Save(stage: null);
        return new()
        {
            Steps = _state.Step,
            SkippedSteps = _state.SkippedSteps,
            BestValidationScore = _state.BestScore,
            Elapsed = _clock.Elapsed,
            WaitedForData = _waiting.Elapsed,
        };
    }

    private void RunStage(StageTrainer stage)
    {
        int first = _boundaries[_state.Stage],
            end = _boundaries[_state.Stage + 1],
            perStep = _options.Accumulation;
        using var batches = _loader
            .Read((long)_state.Step * perStep, (long)(end - _state.Step) * perStep)
            .Chunk(perStep)
            .GetEnumerator();
        while (!(_state.EpochsSinceBest >= _options.Patience) && WaitFor(batches))
        {
            double rate = Schedule.LearningRate(_state.Step - first, end - first, _options);
            double progress = (double)(_state.Step - first) / (end - first);
            var (loss, figures) = stage.Step(batches.Current, _state.Step++, rate, progress);
            CountSkipped(loss, batches.Current);
            Array.ForEach(batches.Current, _loader.Recycle);
            if (stage.HasValidation && ((_state.Step - first) % _stepsPerEpoch == 0 || _state.Step == end))
                figures["validation_score"] = Validate(stage);
            Report(stage.Name, loss, figures);

            if (Cancellation.IsCancellationRequested || _state.Step % _options.CheckpointEvery == 0)
            {
                bool cancelled = Cancellation.IsCancellationRequested;
                Save(stage);
                if (cancelled)
                    throw new OperationCanceledException(Cancellation);
            }
        }

        if (_state.BestScore is not null)
            stage.RestoreBest();
    }

    private bool WaitFor(IEnumerator<WindowBatch[]> batches)
    {
        _waiting.Start();
        bool more = batches.MoveNext();
        _waiting.Stop();
        return more;
    }

    private void CountSkipped(double loss, WindowBatch[] batches)
    {
        (_state.SkippedInARow, _state.SkippedSteps) = double.IsFinite(loss)
            ? (0, _state.SkippedSteps)
            : (_state.SkippedInARow + 1, _state.SkippedSteps + 1);
        if (_state.SkippedInARow < Math.Min(_options.MaxSkippedSteps, _boundaries[^1]))
            return;
        throw new EegDataException(
            $"Training stopped at step {_state.Step}: the loss or its gradient was not finite in {_state.SkippedInARow} steps in a row, "
                + $"last on {Wording.Some(batches.SelectMany(batch => batch.Windows).Select(window => window.ToString()), 3)}. "
                + "Lower the learning rate, or train in fp32."
        );
    }

    /// <summary>A tie goes to the later weights, which have learnt for longer, but does not renew the patience.</summary>
    private double Validate(StageTrainer stage)
    {
        double score = stage.Validate();
        bool better = double.IsFinite(score) && !(score <= _state.BestScore);
        _state.EpochsSinceBest = better ? 0 : _state.EpochsSinceBest + 1;
        if (better || score == _state.BestScore)
        {
            _state.BestScore = score;
            stage.KeepAsBest();
        }

        return score;
    }

    private void Report(string stage, double loss, Dictionary<string, double> figures)
    {
        var report = new TrainingProgress(stage, _backend, figures)
        {
            Step = _state.Step,
            TotalSteps = _boundaries[^1],
            Loss = loss,
            SkippedSteps = _state.SkippedSteps,
            TimeLeft = _clock.Elapsed / ++_stepsThisCall * (_boundaries[^1] - _state.Step),
        };
        _folder?.Log(report);
        Progress?.Report(report);
    }

    private void Save(StageTrainer? stage)
    {
        if (_folder is null)
            return;
        _folder.WriteState(_state, Tensors(stage));
        SaveModel?.Invoke(IsFinished);
    }

    private void Restore(Dictionary<string, Tensor> saved, StageTrainer? stage)
    {
        Weights.Copy(saved, Tensors(stage), new CheckpointFolder(_options.OutputFolder!).StateFile);
        foreach (var tensor in saved.Values)
            tensor.Dispose();
    }

    private Dictionary<string, Tensor> Tensors(StageTrainer? stage) =>
        Weights
            .Of(_stages.Select((each, index) => ($"stage{index}", (nn.Module?)each.Objective)))
            .Concat(stage?.State ?? [])
            .ToDictionary();
}
