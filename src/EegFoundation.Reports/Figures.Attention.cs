using EegFoundation.Signals;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Reports;

public static partial class Figures
{
    /// <summary>
    /// A result of <see cref="MeanAttention"/> against an equal share for every channel, so that even attention looks even.
    /// </summary>
    public static Figure AttentionMap(Montage montage, IReadOnlyList<double> shares)
    {
        Check.That(shares.Count == montage.Count, $"{montage.Count}, one for each channel", shares.Count, "The number of shares");
        double[] ratios = [.. shares.Select(share => share * montage.Count)];
        var range = AroundUniform(ratios, uniform: 1);
        return new(
            "Channel attention",
            FormattableString.Invariant(
                $"White is an equal share. The channels get {ratios.Min():0.00} to {ratios.Max():0.00} times that."
            ),
            (520, 420),
            1,
            plot =>
            {
                Head.Map(plot, montage, ratios, Style.Diverging, range, withNames: true);
                plot.Scale(Style.Diverging, range.Low, range.High, "times an equal share");
                plot.Label("Channel attention");
            }
        );
    }

    /// <summary>At least from none to twice the equal share.</summary>
    private static (double Low, double High) AroundUniform(IEnumerable<double> values, double uniform) =>
        Math.Max(uniform, values.Max() - uniform) is var reach ? (uniform - reach, uniform + reach) : default;
}
