namespace EegFoundation.Signals.Recordings;

/// <summary>An annotation or a trigger.</summary>
/// <param name="OnsetSeconds">Seconds after the recording's first sample, gaps included.</param>
/// <param name="DurationSeconds">Zero for an instant.</param>
/// <param name="Text">The annotation's text, or a trigger's code in decimal.</param>
public sealed record EegEvent(double OnsetSeconds, double DurationSeconds, string Text);
