using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>A span of a recording in seconds, which is the same under every recipe.</summary>
internal sealed record Stretch(double From, double To)
{
    /// <summary>Windows that were cut at one time at two rates begin up to this far apart.</summary>
    private const double Rounding = 0.011;

    public static Stretch Of(Window window) => new(window.OnsetSeconds, window.OnsetSeconds + window.DurationSeconds);

    /// <summary>
    /// The spans that windows cover, by their recording's identity. A gap in which no window fits is covered too.
    /// </summary>
    public static Dictionary<string, IReadOnlyList<Stretch>> Covering(IEnumerable<Window> windows) =>
        windows
            .GroupBy(window => window.Recording.Identity)
            .ToDictionary(same => same.Key, same => Merge(same.Select(Of), same.Min(window => window.DurationSeconds)));

    public static IReadOnlyList<Stretch> Merge(IEnumerable<Stretch> stretches, double shortestGap = 0)
    {
        var merged = new List<Stretch>();
        foreach (var next in stretches.OrderBy(stretch => stretch.From))
        {
            if (merged.Count > 0 && next.From - merged[^1].To < shortestGap - Rounding)
                merged[^1] = merged[^1] with { To = Math.Max(merged[^1].To, next.To) };
            else
                merged.Add(next);
        }

        return merged;
    }

    public bool Overlaps(Stretch other) => Math.Min(To, other.To) - Math.Max(From, other.From) > Rounding;
}
