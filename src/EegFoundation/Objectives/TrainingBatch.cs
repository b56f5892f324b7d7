using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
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

    /// <summary>Where the batch is one rank's share and the objective asks for it: the samples of the window before its first.</summary>
    internal Tensor? Previous { get; init; }

    internal static TrainingBatch From(SharedBatch shared, Backend backend, int seed)
    {
        var own = shared.Own!;
        var eeg = EegBatch.From(own, backend);
        return new(eeg, own.Indices, seed)
        {
            Windows = own.Windows,
            Cleaned = own.CleanedSamples is { } cleaned ? tensor(cleaned, eeg.Samples.shape).SendTo(backend.Device) : null,
            Previous = shared.Previous is { } previous ? EegBatch.From(previous, backend).Samples : null,
        };
    }
}
