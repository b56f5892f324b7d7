using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>What fine-tuning options leave open, settled from the training data and the model's family.</summary>
/// <param name="Architecture">The model's, without what the task does not need.</param>
/// <param name="Options">With their rate and jitter.</param>
/// <param name="Windows">Those of the training examples, in their order.</param>
/// <param name="Readout">How the head reads the encoder.</param>
/// <param name="Augmentation">What is done to each batch.</param>
internal sealed record TuningPlan(
    EncoderOptions Architecture,
    FineTuningOptions Options,
    Window[] Windows,
    Readout Readout,
    Augmentation Augmentation
)
{
    private const double MixingGain = 1.2;
    private const double ResponseJitterSeconds = 0.05;

    // A solved head is near its optimum, and the encoder under it only needs adjusting.
    private const double SolvedRate = 5e-5;

    /// <summary>Null in a run of the first release.</summary>
    public Cue? Cue { get; private init; }

    public bool SolvesHead { get; private init; }

    /// <summary>Whether a segmenter weighs blocks with and without an event by their inverse frequency, as its paper does.</summary>
    public bool BalancesPresence { get; private init; } = true;

    public static TuningPlan For(EncoderOptions model, ExampleSet examples, FineTuningOptions options)
    {
        var task = examples.Task;
        bool segments = task.Segmentation is not null,
            hasClasses = !segments && !task.IsRegression;
        Check.That(hasClasses || options.SolveHead != true, "left out unless each window has a class", options.SolveHead);
        var evidence = new Lazy<CueEvidence>(() => segments ? CueEvidence.OfEvents(examples) : CueEvidence.Of(examples));
        var cue = options.Cue ?? (task.IsEventLocked || segments ? evidence.Value.Cue : Encoders.Cue.Rhythm);
        bool locked = cue == Encoders.Cue.Response;
        if (locked && (options.Cue is not null || !evidence.Value.HasStrongRhythm))
            model = model.WithoutRhythms(options.FreezeEncoder);

        var regimen = model.RegimenFor(cue);
        var usual = (options.FreezeEncoder ? regimen.FrozenReadout : null) ?? regimen.Readout;
        var readout = options.Readout ?? (segments ? Readout.ChannelMean : usual);
        bool solves =
            options.SolveHead ?? (hasClasses && readout.HasNoWeights() && (regimen.SolvesHead || options.FreezeEncoder));
        double rate =
            options.StatesRate ? options.LearningRate
            : solves ? SolvedRate
            : options.FreezeEncoder ? options.LearningRate
            : regimen.LearningRate ?? options.LearningRate;

        // Only a waveform that is learnt step by step is learnt by heart. Coupling and a solved head hold for the whole montage
        // alone.
        bool augments = locked && !solves;
        double dropout = options.StatesDropout || augments ? options.ChannelDropout : 0,
            mixing = options.BackgroundMixing
                ?? (augments && hasClasses && model.SeesPhase && evidence.Value.BearsMixing ? MixingGain : 0);

        Window[] windows = [.. examples.Select(example => example.Window)];
        double? jitter = options.JitterSeconds;
        if (locked && !segments)
            jitter ??= mixing > 0 ? ResponseJitterSeconds : 0;
        else if (task.LabelsWholeRecordings)
            jitter ??= task.WindowSeconds / 2;
        else if (jitter is null)
            (windows, jitter) = TrainingWindows.WithinTheirEvents(windows, task);

        var settled = options with { JitterSeconds = jitter, LearningRate = rate, ChannelDropout = dropout };
        return new(model, settled, windows, readout, new(dropout, mixing))
        {
            Cue = cue,
            SolvesHead = solves,
            BalancesPresence = task.Segmentation?.Kind != SegmenterKind.Narrowing,
        };
    }

    /// <summary>The rules of release 0.1, by which a run that it began goes on.</summary>
    public static TuningPlan OfFirstRelease(EncoderOptions model, ExampleSet examples, FineTuningOptions options)
    {
        var task = examples.Task;
        bool brief = task.IsEventLocked && task.WindowSeconds <= 1;
        double jitter = task.LabelsWholeRecordings ? task.WindowSeconds / 2 : brief ? 0 : ResponseJitterSeconds,
            mixing = task.IsEventLocked && !brief && model.SeesPhase ? MixingGain : 0;
        return new(
            model,
            options with { JitterSeconds = options.JitterSeconds ?? jitter },
            [.. examples.Select(example => example.Window)],
            options.Readout ?? (task.Segmentation is null ? model.DefaultReadout : Readout.ChannelMean),
            new(options.ChannelDropout, options.BackgroundMixing ?? mixing) { SparesSomeBatches = false }
        );
    }
}
