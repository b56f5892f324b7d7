using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>Trains an encoder on recordings without labels.</summary>
public static class Pretrainer
{
    // The objective's own modules begin anew, and at the full rate their first gradients would undo what the encoder knows.
    private const double AdaptationRateShare = 0.2;

    // Once saved again, an older release's run has all of today's options, and is known by this alone.
    private const string OldDefaultsMark = "old_defaults";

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
            () => Run(model, start: null, corpus, options ?? ModelCatalog.DefaultPretrainingOf(model), progress, cancellation),
            cancellation
        );

    /// <summary>Pretrains a copy of a trained encoder further, on a background thread. The copy has no task.</summary>
    /// <param name="start">It is left as it is.</param>
    /// <param name="corpus">The recordings, on any montages, in the model's recipe.</param>
    /// <param name="options">How to train, and where to save. Null is <see cref="OptionsToAdapt"/>.</param>
    /// <param name="progress">Told after each step.</param>
    /// <param name="cancellation">Stops after the step in progress, saving the state if there is an output folder.</param>
    /// <exception cref="EegDataException">The corpus does not suit the model, or the output folder is taken.</exception>
    public static Task<EegModel> AdaptAsync(
        EegModel start,
        Corpus corpus,
        PretrainingOptions? options = null,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        ModelTraining.InBackground(
            () => Run(start.Encoder.Options, start, corpus, options ?? OptionsToAdapt(start), progress, cancellation),
            cancellation
        );

    /// <summary>The pretraining of the model's family, at a fifth of its rate.</summary>
    public static PretrainingOptions OptionsToAdapt(EegModel start)
    {
        var usual = ModelCatalog.DefaultPretrainingOf(start.Encoder.Options);
        return usual with { LearningRate = usual.LearningRate * AdaptationRateShare };
    }

    private static EegModel Run(
        EncoderOptions architecture,
        EegModel? start,
        Corpus corpus,
        PretrainingOptions options,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellation
    )
    {
        var method = options.Method ?? ModelCatalog.PretrainingOf(architecture);
        var settings = new Dictionary<string, object?>();
        if (StoppedRun.Of(options) is { } stopped)
        {
            if (stopped.Has(OldDefaultsMark) || stopped.Predates("pretraining", method))
            {
                settings[OldDefaultsMark] = true;
                var presets = ModelCatalog.PresetsOf(architecture.Family);
                architecture = stopped.WithItsDefaults("model", architecture with { }, presets.Select(preset => preset.Options));
                options = stopped.WithItsDefaults("training", options with { }, presets.Select(preset => preset.Pretraining));
                method = stopped.WithItsDefaults("pretraining", method with { }, presets.Select(preset => preset.Pretraining.Method));
            }

            (architecture, method) = (stopped.AsBegun("model", architecture), stopped.AsBegun("pretraining", method));
        }

        var windows = method.ExamplesOf(TargetPlan.Complete(corpus).Windows(options.WindowSeconds));
        if (windows.Count == 0)
        {
            throw new EegDataException(
                $"No recording has a sound stretch of {options.WindowSeconds} s. Shorten the window, or add longer recordings."
            );
        }

        if (start is not null)
            ModelFit.Require(start.Encoder, start.Recipe, windows);
        var before = start?.Provenance ?? new();
        var provenance = before.WithMontagesOf(corpus.Recordings) with
        {
            PretrainingSubjects = [.. before.PretrainingSubjects.Union(corpus.Subjects)],
        };
        var model = new EegModel(
            EegModel.Create(architecture.ForLayouts(corpus.Montages), options.Seed, corpus.Recipe).Encoder,
            corpus.Recipe,
            provenance,
            options.WindowSeconds
        );
        settings["pretraining"] = method;
        if (start is not null)
        {
            Weights.CopyShared(start.Encoder, model.Encoder);
            settings["start"] = SafeTensors.Checksum(start.NamedTensors());
        }

        return ModelTraining.Train(
            model,
            () => method.CreateStages(model.Encoder),
            architecture.InputOf(windows),
            options with
            {
                JitterSeconds = options.JitterSeconds ?? options.WindowSeconds / 2,
            },
            settings,
            progress,
            cancellation
        );
    }
}
