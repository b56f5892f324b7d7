using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Evaluation;

/// <summary>A model's answer for one window.</summary>
public sealed record Prediction
{
    internal Prediction(Window window, IReadOnlyList<string> classes, float[] outputs)
        : this(window, Interpret(classes, outputs)) { }

    internal Prediction(Window window, (string? Label, double Value, double[] Probabilities) answer)
    {
        Window = window;
        (Label, Value, Probabilities) = answer;
    }

    /// <summary>The window, with its onset and, through its recording, the channels that were used.</summary>
    public Window Window { get; }

    /// <summary>The index of <see cref="Label"/>, or the regressed value.</summary>
    public double Value { get; }

    /// <summary>The likeliest class if all were equally common; null for regression.</summary>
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
