using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Evaluation;

/// <summary>A model's answer for one window.</summary>
public sealed record Prediction
{
    internal Prediction(Window window, IReadOnlyList<string> classes, float[] outputs)
    {
        Window = window;
        (Label, Value, Probabilities) = Interpret(classes, outputs);
    }

    /// <summary>The window, with its onset and, through its recording, the channels that were used.</summary>
    public Window Window { get; }

    /// <summary>The index of the likeliest class, or the regressed value.</summary>
    public double Value { get; }

    /// <summary>The likeliest class; null for regression.</summary>
    public string? Label { get; }

    /// <summary>The probability of each of the task's classes; empty for regression.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>The probability of <see cref="Label"/>; null for regression.</summary>
    public double? Probability => Label is null ? null : Probabilities[(int)Value];

    internal static (string? Label, double Value, double[] Probabilities) Interpret(
        IReadOnlyList<string> classes,
        float[] outputs
    )
    {
        int likeliest = Array.IndexOf(outputs, outputs.Max());
        return classes.Count == 0 ? (null, outputs[0], []) : (classes[likeliest], likeliest, Softmax(outputs));
    }

    internal static double[] Softmax(float[] logits)
    {
        float largest = logits.Max();
        double[] odds = [.. logits.Select(logit => Math.Exp(logit - largest))];
        double total = odds.Sum();
        return [.. odds.Select(odd => odd / total)];
    }
}
