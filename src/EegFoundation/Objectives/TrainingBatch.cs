using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Objectives;

/// <summary>What an objective gets at each step.</summary>
/// <param name="Eeg">The windows.</param>
/// <param name="Indices">Each window's place in the list that is being trained on, by which to look up its label.</param>
/// <param name="Seed">Follows from the run's seed and the batch's number. Randomness drawn from it is repeated on resuming.</param>
public sealed record TrainingBatch(EegBatch Eeg, IReadOnlyList<int> Indices, int Seed)
{
    /// <summary>The stretches that were read, after jitter.</summary>
    public IReadOnlyList<Window> Windows { get; init; } = [];

    /// <summary>The samples without their artifacts, [batch, channel, sample], if an objective of the run needs them.</summary>
    public Tensor? Cleaned { get; init; }

    /// <summary>The share of the stage's steps that is done, for schedules of the objective's own.</summary>
    public double Progress { get; init; }

    /// <summary>A seed for each window, which does not depend on the other windows of the batch.</summary>
    public IReadOnlyList<int> WindowSeeds => [.. Indices.Select(index => Seeds.Mix(Seed, index))];
}
