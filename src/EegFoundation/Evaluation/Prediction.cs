using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Evaluation;

/// <summary>A model's answer for one window.</summary>
public sealed record Prediction
{
    internal Prediction(Window window, IReadOnlyList<string> classes, float[] outputs)
    {
        Window = window;
        if (classes.Count == 0)
        {
            Value = outputs[0];
            return;
        }

        double[] odds = [.. outputs.Select(logit => Math.Exp(logit - outputs.Max()))];
        Probabilities = [.. odds.Select(odd => odd / odds.Sum())];
        Value = Array.IndexOf(outputs, outputs.Max());
        Label = classes[(int)Value];
    }

    /// <summary>The window, with its onset and, through its recording, the channels that were used.</summary>
    public Window Window { get; }

    /// <summary>The index of the likeliest class, or the regressed value.</summary>
    public double Value { get; }

    /// <summary>The likeliest class; null for regression.</summary>
    public string? Label { get; }

    /// <summary>The probability of each of the task's classes; empty for regression.</summary>
    public IReadOnlyList<double> Probabilities { get; } = [];

    /// <summary>The probability of <see cref="Label"/>; null for regression.</summary>
    public double? Probability => Label is null ? null : Probabilities[(int)Value];
}
