namespace EegFoundation.Evaluation;

/// <summary>One answer for all the windows of a recording or a person.</summary>
public sealed record Decision
{
    internal Decision(string name, int windows, (string? Label, double Value, double[] Probabilities) answer) =>
        (Name, Windows, (Label, Value, Probabilities)) = (name, windows, answer);

    /// <summary>The person, or the recording's path.</summary>
    public string Name { get; }

    /// <summary>How many windows it rests on.</summary>
    public int Windows { get; }

    /// <summary>As <see cref="Prediction.Label"/>.</summary>
    public string? Label { get; }

    /// <summary>The index of <see cref="Label"/>, or the regressed value.</summary>
    public double Value { get; }

    /// <summary>The probability of each of the task's classes; empty for regression.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>The probability of <see cref="Label"/>; null for regression.</summary>
    public double? Probability => Label is null ? null : Probabilities[(int)Value];

    /// <summary>The true class's index or the true value, where labelled examples were scored.</summary>
    public double? Target { get; internal init; }
}
