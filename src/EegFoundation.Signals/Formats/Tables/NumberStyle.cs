using System.Globalization;
using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Formats.Tables;

/// <summary>How a column writes its numbers: with a decimal point or comma, and the other mark only between thousands.</summary>
internal sealed partial class NumberStyle(char decimalMark)
{
    private readonly NumberFormatInfo _format = new() { NumberDecimalSeparator = $"{decimalMark}", NumberGroupSeparator = "_" };

    /// <summary>Whether a cell is a number in any style.</summary>
    public static bool LooksNumeric(string cell) => AnyNumber().IsMatch(cell);

    public static bool IsMissing(ReadOnlySpan<char> cell) => Missing().IsMatch(cell);

    /// <summary>What a spreadsheet writes, in any language, where a formula fails.</summary>
    public static bool IsError(ReadOnlySpan<char> cell) => Error().IsMatch(cell);

    public static bool StartsWithError(ReadOnlySpan<char> line) => IsError(line[..Math.Max(0, line.IndexOfAny(",;|\t "))]);

    /// <summary>A mark is the decimal one if it is ever last and cannot be grouping there. Failing that, the table's is, or the only one in use.</summary>
    public static NumberStyle Infer(IEnumerable<string> cells, NumberStyle? ofTable = null)
    {
        string[] marked = [.. cells.Where(cell => LooksNumeric(cell) && cell.AsSpan().ContainsAny('.', ','))];
        char LastMark(string cell) => cell[cell.AsSpan().LastIndexOfAny('.', ',')];
        string? telling = marked.FirstOrDefault(cell => !Grouped().IsMatch(cell) || (cell.Contains('.') && cell.Contains(',')));
        return telling is null && ofTable is not null
            ? ofTable
            : new(
                (telling ?? marked.FirstOrDefault(cell => cell.Count(c => c is '.' or ',') == 1)) is { } example
                    ? LastMark(example)
                    : '.'
            );
    }

    /// <summary>NaN for an empty or missing cell; null for one that is no number in this style.</summary>
    public double? Parse(ReadOnlySpan<char> cell)
    {
        if (double.TryParse(cell, NumberStyles.Float, _format, out double value))
            return value;
        if (IsMissing(cell))
            return double.NaN;

        string[] parts = cell.ToString().Replace('\u2212', '-').Split(decimalMark, 2);
        if (Grouped().IsMatch(parts[0]))
            parts[0] = string.Concat(parts[0].Where(c => c == '-' || char.IsAsciiDigit(c)));
        return double.TryParse(string.Join(decimalMark, parts), NumberStyles.Float, _format, out value) ? value : null;
    }

    [GeneratedRegex(@"^[+\u2212-]?[\d.,]*([ \u00A0\u202F']\d{3})*([.,]\d*)?(?<=\d[.,]?)([eE][+-]?\d+)?$")]
    private static partial Regex AnyNumber();

    [GeneratedRegex(@"^[+\u2212-]?[1-9]\d{0,2}([., \u00A0\u202F']\d{3})+$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^([+-]?(nan|inf)|#?n/?a|null|none|)$", RegexOptions.IgnoreCase)]
    private static partial Regex Missing();

    [GeneratedRegex(@"^(#[¡¿]?[\p{Lu}\d/_.]{2,14}[!?]|#N/?[ADV]|#N/B|#{3,}|Err:\d{3})$")]
    private static partial Regex Error();
}
