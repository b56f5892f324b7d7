using EegFoundation.Training;

namespace EegFoundation.Benchmarking;

/// <summary>The state of a benchmark.</summary>
/// <param name="Run">The run in progress, still without scores, or the one that has just ended.</param>
/// <param name="Done">The runs that have ended.</param>
/// <param name="Total">All runs.</param>
/// <param name="Step">The last training step; null once the run has ended.</param>
public sealed record BenchmarkProgress(BenchmarkRun Run, int Done, int Total, TrainingProgress? Step);

/// <summary>Compares models on the same folds, each beside its twin without pretraining and the classical baselines.</summary>
public static class Benchmark
{
    /// <summary>Runs on a background thread. Leakage is looked for before anything is trained.</summary>
    /// <param name="contenders">At least one. The baselines use the examples of the first.</param>
    /// <param name="options">The protocol, and where to save.</param>
    /// <param name="progress">Told after each step and each run.</param>
    /// <param name="cancellation">Stops after the step in progress. With an output folder nothing is lost.</param>
    /// <exception cref="Signals.EegDataException">There is leakage, the data do not suit the protocol or a model, or the folder is taken.</exception>
    public static Task<BenchmarkResult> RunAsync(
        IReadOnlyList<Contender> contenders,
        BenchmarkOptions? options = null,
        IProgress<BenchmarkProgress>? progress = null,
        CancellationToken cancellation = default
    ) => ModelTraining.InBackground(() => new BenchmarkJob(new(contenders, options ?? new()), progress, cancellation).Run(), cancellation);
}
