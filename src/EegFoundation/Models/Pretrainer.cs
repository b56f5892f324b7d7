using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>Trains a new encoder on recordings without labels.</summary>
public static class Pretrainer
{
    /// <summary>Pretrains on a background thread.</summary>
    /// <param name="model">The architecture.</param>
    /// <param name="corpus">The recordings, on any montages. The model takes their recipe.</param>
    /// <param name="options">How to train, and where to save. Null is what <see cref="ModelCatalog.PretrainingOptionsOf"/> gives for the family.</param>
    /// <param name="progress">Told after each step.</param>
    /// <param name="cancellation">Stops after the step in progress, saving the state if there is an output folder.</param>
    /// <exception cref="EegDataException">The corpus does not suit the model, or the output folder is taken.</exception>
    public static Task<EegModel> RunAsync(
        EncoderOptions model,
        Corpus corpus,
        PretrainingOptions? options = null,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        ModelTraining.InBackground(
            () => Run(model, corpus, options ?? ModelCatalog.DefaultPretrainingOf(model), progress, cancellation),
            cancellation
        );

    private static EegModel Run(
        EncoderOptions architecture,
        Corpus corpus,
        PretrainingOptions options,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellation
    )
    {
        var method = options.Method ?? ModelCatalog.PretrainingOf(architecture);
        if (StoppedRun.Of(options) is { } stopped)
            (architecture, method) = (stopped.AsBegun("model", architecture), stopped.AsBegun("pretraining", method));
        var windows = method.ExamplesOf(TargetPlan.Complete(corpus).Windows(options.WindowSeconds));
        if (windows.Count == 0)
        {
            throw new EegDataException(
                $"No recording has a sound stretch of {options.WindowSeconds} s. Shorten the window, or add longer recordings."
            );
        }

        var provenance = new Provenance { PretrainingSubjects = corpus.Subjects }.WithMontagesOf(corpus.Recordings);
        var model = new EegModel(
            EegModel.Create(architecture.ForLayouts(corpus.Montages), options.Seed, corpus.Recipe).Encoder,
            corpus.Recipe,
            provenance,
            options.WindowSeconds
        );
        return ModelTraining.Train(
            model,
            () => method.CreateStages(model.Encoder),
            architecture.InputOf(windows),
            options with
            {
                JitterSeconds = options.JitterSeconds ?? options.WindowSeconds / 2,
            },
            new() { ["pretraining"] = method },
            progress,
            cancellation
        );
    }
}
