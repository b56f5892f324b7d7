namespace EegFoundation.Streaming;

/// <summary>What a model says of one window of a stream.</summary>
/// <param name="OnsetSeconds">The window's start, after the stream's first sample.</param>
/// <param name="Label">The most probable class; null in regression.</param>
/// <param name="Value">That class's index, or the regressed value.</param>
/// <param name="Probabilities">Of each class; empty in regression.</param>
public sealed record StreamPrediction(double OnsetSeconds, string? Label, double Value, IReadOnlyList<double> Probabilities);
