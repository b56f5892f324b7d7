using EegFoundation.Encoders;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Objectives;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Pretraining.Foundation;

/// <summary>
/// The two tasks of a <see cref="FoundationEncoder"/>. <c>contrast</c>: among a batch, find the other view of the same stretch,
/// which has another time, other channels and perhaps another reference. <c>peaks</c>: find faint sines that were planted in the
/// recordings. On several ranks each contrasts its own share of a batch, so the batch should grow with the ranks.
/// </summary>
public sealed record FoundationPretraining : PretrainingMethod
{
    /// <summary>
    /// How many windows long the stretch is that two views are cut from. What changes faster than this is ignored.
    /// </summary>
    public int StretchWindows { get; init; } = 5;

    /// <summary>The least share of the channels that a usual view keeps.</summary>
    public double LeastChannelShare { get; init; } = 0.7;

    /// <summary>The share of the batches whose two views have no channel in common.</summary>
    public double DisjointShare { get; init; } = 0.15;

    /// <summary>Divides the cosine similarities.</summary>
    public double Temperature { get; init; } = 0.1;

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        Check.That(encoder is FoundationEncoder, "a foundation encoder", encoder.Options.Family, nameof(encoder));
        Check.That(LeastChannelShare is > 0 and <= 1, "above 0 and at most 1", LeastChannelShare);
        Check.Share(DisjointShare);
        Check.Positive(Temperature);
        return [new(new FoundationObjective((FoundationEncoder)encoder, this))];
    }

    /// <summary>
    /// A stretch starts at each window. A recording that is too short gives shorter stretches, and so shorter views.
    /// </summary>
    internal override IReadOnlyList<Window> ExamplesOf(IReadOnlyList<Window> windows)
    {
        Check.That(StretchWindows >= 2, "at least 2", StretchWindows);
        return
        [
            .. from ofRecording in windows.GroupBy(window => window.Recording)
            let seconds = ofRecording.First().DurationSeconds
            from stretch in Enumerable
                .Range(1, StretchWindows)
                .Reverse()
                .Select(count => ofRecording.Key.Windows(count * seconds, seconds))
                .First(stretches => stretches.Count > 0)
            select stretch,
        ];
    }
}
