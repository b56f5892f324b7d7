using System.Text.Json.Serialization;

namespace EegFoundation.Benchmarking;

/// <summary>What a row of a benchmark started from.</summary>
public enum Origin
{
    /// <summary>A pretrained model.</summary>
    Pretrained,

    /// <summary>Random weights.</summary>
    Untrained,

    /// <summary>A classical method.</summary>
    Classical,

    /// <summary>The blend of views that <c>fit</c> makes.</summary>
    Decoder,
}

/// <summary>One model's scores on one fold with one seed.</summary>
/// <param name="Model">The contender's or the baseline's name.</param>
/// <param name="Origin">What it started from.</param>
/// <param name="Condition">The direction between layouts or the number of channels; null where the protocol varies neither.</param>
/// <param name="Fold">The fold's name.</param>
/// <param name="Seed">The seed.</param>
public sealed record BenchmarkRun(string Model, Origin Origin, string? Condition, string Fold, int Seed)
{
    /// <summary>The metrics that are defined, by their keys in <c>Scores.Values</c>.</summary>
    public IReadOnlyDictionary<string, double> Scores { get; init; } = new Dictionary<string, double>();

    /// <summary>Counts, [true class][predicted class]; empty unless windows are classified.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Confusion { get; init; } = [];

    /// <summary>The channels that it was tested on, where the protocol chose them.</summary>
    public IReadOnlyList<string>? TestChannels { get; init; }

    /// <summary>The time to train and to test. After resuming in its middle, that of the rest.</summary>
    public double Seconds { get; init; }

    /// <summary>What was done otherwise than usual, in words.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Note { get; init; }

    /// <summary>The model with its origin, such as <c>hear, no pretraining</c>.</summary>
    public string Label =>
        Origin != Origin.Untrained ? Model
        : Model.Contains("pretrain", StringComparison.OrdinalIgnoreCase) ? $"random weights in place of {Model}"
        : $"{Model}, no pretraining";

    internal (string, Origin, string?, string, int) Key => (Model, Origin, Condition, Fold, Seed);
}

/// <summary>A model's metric over the folds of one condition.</summary>
/// <param name="Label">As <see cref="BenchmarkRun.Label"/>.</param>
/// <param name="Origin">What it started from.</param>
/// <param name="Condition">As <see cref="BenchmarkRun.Condition"/>.</param>
/// <param name="Folds">Each fold's mean over its seeds. Folds where the metric is undefined are left out.</param>
/// <param name="Seconds">The mean time of a run.</param>
public sealed record BenchmarkRow(string Label, Origin Origin, string? Condition, IReadOnlyDictionary<string, double> Folds, double Seconds)
{
    /// <summary>Over the folds; NaN without any.</summary>
    public double Mean => MathNet.Numerics.Statistics.Statistics.Mean(Folds.Values);

    /// <summary>The population standard deviation over the folds.</summary>
    public double Deviation => MathNet.Numerics.Statistics.Statistics.PopulationStandardDeviation(Folds.Values);
}

/// <summary>A paired t-test between two rows, over their folds.</summary>
/// <param name="First">A model's row.</param>
/// <param name="Second">A later row of the same condition.</param>
/// <param name="Test">Of the first minus the second.</param>
/// <param name="CorrectedP">Its p after Holm's correction over all comparisons of the benchmark.</param>
public sealed record Comparison(BenchmarkRow First, BenchmarkRow Second, Evaluation.PairedTest Test, double CorrectedP);
