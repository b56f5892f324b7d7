using System.Runtime.CompilerServices;

namespace EegFoundation.Signals;

/// <summary>Words every bad option alike: which one, what is allowed, what arrived.</summary>
internal static class Check
{
    public static void That(bool holds, string allowed, object? value, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!holds)
            throw new ArgumentException(FormattableString.Invariant($"{name} must be {allowed}, but is {value ?? "null"}."));
    }

    public static void Positive(double? value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value is null or > 0 and < double.PositiveInfinity, "greater than 0", value, name);

    public static void NotNegative(double? value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value is null or >= 0 and < double.PositiveInfinity, "0 or more", value, name);

    /// <summary>For options of these names.</summary>
    public static void Resuming(string? outputFolder, bool resume, bool overwrite)
    {
        That(outputFolder is not null || !(resume || overwrite), "set in order to resume or overwrite", null, "OutputFolder");
        That(!(resume && overwrite), "off when resuming", overwrite, "Overwrite");
    }

    public static void Share(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        That(value is >= 0 and < 1, "at least 0 and less than 1", value, name);
}
