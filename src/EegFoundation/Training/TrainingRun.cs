using System.Diagnostics;
using System.Runtime.InteropServices;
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
    private int? _savedStep;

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
        (_stages, _windows, _options, _backend) = (stages, windows, options, options.SelectBackend(options.Precision));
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

    private ProcessGroup Ranks => _options.Ranks;

    private bool IsFinished => _state.Stage == _stages.Count;

    public TrainingSummary Run()
    {
        try
        {
            return Train();
        }
        catch (ExternalException error) when (DeviceFailure.Exhausted(error) is { } device)
        {
            // Nothing is saved now: the step may be half taken, and the other ranks are within it.
            throw new DeviceFailure(
                $"{device} ran out of memory in training ({DeviceFailure.Gist(error)}).\n{MemoryAdvice()}",
                error
            );
        }
    }

    private string MemoryAdvice()
    {
        int pieces = Math.Min(2 * _options.Pieces, _options.BatchSize);
        string tokens = _options.MaxTokens == int.MaxValue ? "unlimited" : $"{_options.MaxTokens}";
        return (pieces > _options.Pieces ? $"Compute each batch in more pieces (--pieces {pieces}), or start" : "Start")
            + $" a new run with fewer windows (--batch, now {_options.BatchSize}) or tokens (--max-tokens, "
            + $"now {tokens}) in a batch, with shorter windows or with a smaller model.\n"
            + (
                _savedStep is { } step
                    ? $"{_options.OutputFolder} holds the save of step {step}, whole. --resume goes on from it, with any pieces, "
                        + "ranks or device."
                    : "This run had saved nothing yet."
            );
    }

    private TrainingSummary Train()
    {
        _clock.Start();
        Cancellation.ThrowIfCancellationRequested();
        using var folder = _folder = OpenFolder();
        if (Ranks.Count > 1)
            set_num_threads(Math.Min(get_num_threads(), Ranks.Cores));
        foreach (var stage in _stages)
            stage.Objective.to(_backend.Device).Detached().Ranks = Ranks;

        using var scope = NewDisposeScope();
        Dictionary<string, Tensor>? saved = null;
        if (folder is { CanResume: true })
            (_state, saved) = folder.ReadState();
        folder?.BeginLog(_state.Step);
        (_state, bool resumes, var kernels) = Ranks.Exchange(new Beginning(_state, saved is not null, KernelTuner.Choices))[0];
        if (resumes)
        {
            KernelTuner.Adopt(kernels);
            _savedStep = _state.Step;
        }

        if (IsFinished || !resumes)
            Restore(saved, stage: null);

        for (; !IsFinished; _state.Stage++, resumes = false)
        {
            using var stage = new StageTrainer(_stages[_state.Stage], _options, _backend);
            if (resumes)
                Restore(saved, stage);
            else
                (_state.BestScore, _state.EpochsSinceBest, _state.Step) = (null, 0, _boundaries[_state.Stage]);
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

    private RunFolder? OpenFolder()
    {
        if (_options.OutputFolder is null && Ranks.Count == 1)
            return null;
        var settings = RunSettings.Describe(_options, _windows, Settings);
        RunSettings.RequireSameOnAll(settings, _options);
        return _options.OutputFolder is not null && Ranks.Rank == 0 ? new(_options, settings) : null;
    }

    private void RunStage(StageTrainer stage)
    {
        int first = _boundaries[_state.Stage],
            end = _boundaries[_state.Stage + 1],
            perStep = _options.Accumulation;
        using var batches = Read((long)_state.Step * perStep, (long)(end - _state.Step) * perStep).Chunk(perStep).GetEnumerator();
        while (!(_state.EpochsSinceBest >= _options.Patience) && WaitFor(batches))
        {
            double rate = Schedule.LearningRate(_state.Step - first, end - first, _options);
            double progress = (double)(_state.Step - first) / (end - first);
            var (loss, figures) = stage.Step(batches.Current, _state.Step++, rate, progress);
            SharedBatch[] pieces = [.. batches.Current.SelectMany(batch => batch)];
            CountSkipped(loss, pieces);
            foreach (var part in pieces.SelectMany(piece => piece.Parts))
                _loader.Recycle(part);
            if (stage.HasValidation && ((_state.Step - first) % _stepsPerEpoch == 0 || _state.Step == end))
                figures["validation_score"] = Validate(stage);
            Report(stage.Name, loss, figures);

            bool cancelled = Ranks.Exchange(Cancellation.IsCancellationRequested).Contains(true);
            if (cancelled || _state.Step % _options.CheckpointEvery == 0)
                Save(stage);
            if (cancelled)
                throw new OperationCanceledException(Cancellation);
        }

        if (_state.BestScore is not null)
            stage.RestoreBest();
    }

    /// <summary>Each batch as this rank's pieces of it, which are read as the shares of so many ranks would be.</summary>
    private IEnumerable<SharedBatch[]> Read(long first, long count) =>
        Enumerable
            .Range(0, _options.Pieces)
            .Select(piece =>
                _loader.Read(
                    first,
                    count,
                    Ranks.Piece(piece, _options.Pieces),
                    _stages[_state.Stage].Objective.NeedsPreviousWindow
                )
            )
            .Select(pieces => pieces.Select(piece => new[] { piece }))
            .Aggregate((earlier, later) => earlier.Zip(later, (some, others) => some.Concat(others).ToArray()));

    private bool WaitFor(IEnumerator<SharedBatch[][]> batches)
    {
        _waiting.Start();
        bool more = batches.MoveNext();
        _waiting.Stop();
        return more;
    }

    private void CountSkipped(double loss, SharedBatch[] batches)
    {
        (_state.SkippedInARow, _state.SkippedSteps) = double.IsFinite(loss)
            ? (0, _state.SkippedSteps)
            : (_state.SkippedInARow + 1, _state.SkippedSteps + 1);
        if (_state.SkippedInARow < Math.Min(_options.MaxSkippedSteps, _boundaries[^1]))
            return;
        throw new EegDataException(
            $"Training stopped at step {_state.Step}: the loss or its gradient was not finite in {_state.SkippedInARow} steps in a row, "
                + $"last on {Wording.Some(batches.SelectMany(batch => batch.Own?.Windows ?? []).Select(window => window.ToString()), 3)}. "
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

    /// <summary>The ranks wait for the files, so that none goes on to read them too early or ends the job meanwhile.</summary>
    private void Save(StageTrainer? stage)
    {
        if (_options.OutputFolder is null)
            return;
        var kernels = Ranks
            .Exchange(KernelTuner.Choices)
            .SelectMany(ofRank => ofRank)
            .DistinctBy(choice => choice.Key)
            .ToDictionary();
        if (_folder is not null)
        {
            _folder.WriteState(_state, Tensors(stage), kernels);
            SaveModel?.Invoke(IsFinished);
        }

        Ranks.WaitForAll();
        _savedStep = _state.Step;
    }

    /// <summary>Rank 0 takes the saved tensors, if there are any, and the others take its.</summary>
    private void Restore(Dictionary<string, Tensor>? saved, StageTrainer? stage)
    {
        var own = Tensors(stage);
        if (saved is not null)
            Weights.Copy(saved, own, new CheckpointFolder(_options.OutputFolder!).StateFile);
        foreach (var (_, tensor) in saved ?? [])
            tensor.Dispose();
        Ranks.Broadcast(own.Values);
    }

    private Dictionary<string, Tensor> Tensors(StageTrainer? stage) =>
        Weights
            .Of(_stages.Select((each, index) => ($"stage{index}", (nn.Module?)each.Objective)))
            .Concat(stage?.State ?? [])
            .ToDictionary();

    private sealed record Beginning(RunState State, bool Resumes, Dictionary<string, string> Kernels);
}
