using EegFoundation.Runtime;

namespace EegFoundation.Objectives;

/// <summary>One objective's turn in a run. Each stage has its own optimiser and learning-rate schedule.</summary>
/// <param name="Objective">What is trained.</param>
/// <param name="Share">Its part of the run's steps, relative to the other stages' shares.</param>
public sealed record TrainingStage(Objective Objective, double Share = 1)
{
    /// <summary>
    /// Scores the model after each epoch, higher being better. The stage ends with its best weights, and early when
    /// patience runs out. Null trains to the end and keeps the last weights.
    /// </summary>
    public Func<Backend, double>? Validate { get; init; }
}
