using System.Collections.ObjectModel;

namespace EegFoundation.Signals.Recordings;

/// <summary>An annotation or a trigger. Events with the same onset, duration and text are equal.</summary>
/// <param name="OnsetSeconds">Seconds after the recording's first sample, gaps included.</param>
/// <param name="DurationSeconds">Zero for an instant.</param>
/// <param name="Text">The annotation's text, or a trigger's code in decimal.</param>
public sealed record EegEvent(double OnsetSeconds, double DurationSeconds, string Text)
{
    /// <summary>
    /// What else the file tells of it, such as the other cells of its row in a BIDS events table, by the column's name in lower
    /// case. A task can name an event as <c>column:cell</c>.
    /// </summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <inheritdoc/>
    public bool Equals(EegEvent? other) =>
        other is not null && (OnsetSeconds, DurationSeconds, Text).Equals((other.OnsetSeconds, other.DurationSeconds, other.Text));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(OnsetSeconds, DurationSeconds, Text);

    /// <summary>The onset, the duration and the text.</summary>
    public override string ToString() =>
        $"EegEvent {{ OnsetSeconds = {OnsetSeconds}, DurationSeconds = {DurationSeconds}, Text = {Text} }}";
}
