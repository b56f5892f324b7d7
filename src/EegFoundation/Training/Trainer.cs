using EegFoundation.Objectives;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Training;

/// <summary>The training loop of every model. <c>Pretrainer</c> and <c>FineTuner</c> are the short ways to call it.</summary>
public static class Trainer
{
    /// <summary>
    /// Trains objectives one after the other, in place and on the calling thread. It seeds libtorch's global generator at
    /// each step, so runs are repeatable only when they do not overlap in one process.
    /// </summary>
    /// <param name="stages">What to train. The modules end on the training device, in evaluation mode.</param>
    /// <param name="windows">What to train on.</param>
    /// <param name="options">How.</param>
    /// <param name="progress">Told after each step.</param>
    /// <param name="cancellation">Stops after the step in progress, saving the state if there is an output folder.</param>
    /// <exception cref="EegDataException">The output folder is taken, or too many steps in a row were not finite.</exception>
    public static TrainingSummary Run(
        IReadOnlyList<TrainingStage> stages,
        IReadOnlyList<Window> windows,
        TrainingOptions options,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default
    ) => new TrainingRun(stages, windows, options) { Progress = progress, Cancellation = cancellation }.Run();
}
