using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>What pretraining and fine-tuning share: a thread, the saving of the model, and who frees what.</summary>
internal static class ModelTraining
{
    /// <summary>One thread for the whole run, because dispose scopes and libtorch's gradient mode belong to a thread.</summary>
    public static Task<T> InBackground<T>(Func<T> run, CancellationToken cancellation) =>
        Task.Factory.StartNew(run, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Trains a model in place. The objectives' other modules are freed, and so is the model if the run fails.</summary>
    public static EegModel Train(
        EegModel model,
        Func<IReadOnlyList<TrainingStage>> createStages,
        IReadOnlyList<Window> windows,
        TrainingOptions options,
        Dictionary<string, object?> settings,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<TrainingStage> stages = [];
        try
        {
            ModelFit.Require(model.Encoder, model.Recipe, windows);
            stages = createStages();
            settings["model"] = model.Encoder.Options;
            model.Training = new TrainingRun(stages, windows, options)
            {
                Settings = settings,
                SaveModel = finished => model.Write(options.OutputFolder!, finished),
                Progress = progress,
                Cancellation = cancellation,
            }.Run();
            model.MoveTo(options.SelectBackend(Precision.Fp32));
            return model;
        }
        catch
        {
            model.Dispose();
            throw;
        }
        finally
        {
            var others = stages
                .SelectMany(stage => stage.Objective.state_dict().Values)
                .Except<Tensor>(model.NamedTensors().Values, ReferenceEqualityComparer.Instance);
            foreach (var tensor in others)
                tensor.Dispose();
        }
    }
}
