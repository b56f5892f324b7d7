using System.Globalization;

namespace EegFoundation.Signals;

/// <summary>Numbers in text, whatever the machine's locale.</summary>
internal static class Numbers
{
    /// <summary>A finite number with a decimal point or comma and no grouping, or null.</summary>
    public static double? Parse(string? text) =>
        double.TryParse(
            text?.Replace(',', '.').Replace('\u2212', '-'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        ) && double.IsFinite(value)
            ? value
            : null;

    public static string Write(double value) => value.ToString(CultureInfo.InvariantCulture);
}
