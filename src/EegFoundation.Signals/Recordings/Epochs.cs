namespace EegFoundation.Signals.Recordings;

/// <summary>Describes a recording that was cut into equal pieces. They are laid end to end, each a <see cref="Segment"/>.</summary>
/// <param name="Count">How many.</param>
/// <param name="SamplesPerEpoch">The length of each.</param>
/// <param name="StartSeconds">The time of an epoch's first sample, relative to the event that it was cut around.</param>
public sealed record Epochs(int Count, int SamplesPerEpoch, double StartSeconds);
