using System.Text.Json.Serialization;
using EegFoundation.Pretraining;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>How <see cref="Pretrainer"/> runs. Unless set, the jitter is half a window, so that every cut of the data can occur.</summary>
public sealed record PretrainingOptions : TrainingOptions
{
    /// <summary>The defaults for pretraining.</summary>
    public PretrainingOptions() => (MaxTokens, LearningRate) = (2560, 1e-3);

    /// <summary>The length of the windows that recordings are cut into.</summary>
    public double WindowSeconds { get; init; } = EegModel.DefaultWindowSeconds;

    /// <summary>The objectives; null for those of the model's paper.</summary>
    [JsonIgnore]
    public PretrainingMethod? Method { get; init; }
}
