namespace EegFoundation.Benchmarking;

/// <summary>How a <see cref="Benchmark"/> runs.</summary>
public sealed record BenchmarkOptions
{
    /// <summary>Null is the task's own folds where it has them, else <see cref="Protocol.Split"/>.</summary>
    public Protocol? Protocol { get; init; }

    /// <summary>How many seeds to run. Null is 3 for the split and 1 otherwise.</summary>
    public int? Seeds { get; init; }

    /// <summary>The others follow it.</summary>
    public int FirstSeed { get; init; }

    /// <summary>
    /// The key of <c>Scores.Values</c> that models are compared by. Null is <c>balanced_accuracy</c>; <c>auroc</c> for the task p300,
    /// <c>r_squared</c> for regression and <c>macro_f1</c> for segmentation.
    /// </summary>
    public string? Metric { get; init; }

    /// <summary>Goes on though a test subject is in the training data or was seen in pretraining. The result says so.</summary>
    public bool AllowLeakage { get; init; }

    /// <summary>Where the results go after each run; null writes nothing.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>Keeps the runs in <see cref="OutputFolder"/>, and goes on with the one that was stopped. Further models may be added.</summary>
    public bool Resume { get; init; }

    /// <summary>Allows a benchmark in <see cref="OutputFolder"/> to be replaced.</summary>
    public bool Overwrite { get; init; }
}
