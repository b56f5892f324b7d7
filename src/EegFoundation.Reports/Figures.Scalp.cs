using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;
using ScottPlot;
using static TorchSharp.torch;

namespace EegFoundation.Reports;

/// <summary>The figures of the papers, and those of corpora, runs and benchmarks.</summary>
public static partial class Figures
{
    /// <summary>Where the electrodes of each montage lie. A line joins those of a bipolar channel.</summary>
    public static Figure Montages(params IReadOnlyList<Montage> montages) =>
        new(
            "Montages",
            "Seen from above, nose upwards. Very low electrodes lie outside the outline.",
            (440, 440),
            2,
            montages.Select<Montage, Action<Plot>>(montage =>
                plot =>
                {
                    Head.Draw(plot, montage, withNames: true);
                    plot.Label($"{montage.Count} channels, {montage.Id}");
                }
            )
        );

    /// <summary>Any value for each channel, spread over the scalp.</summary>
    public static Figure ScalpMap(Montage montage, IReadOnlyList<double> values, string title)
    {
        Check.That(values.Count == montage.Count, $"{montage.Count}, one for each channel", values.Count, "The number of values");
        double[] held = [.. values];
        return new(title, "Colours between the electrodes are interpolated.", (520, 420), 1, plot =>
        {
            var range = Style.RangeOf(held);
            Head.Map(plot, montage, held, Style.Sequential, range, withNames: true);
            plot.Scale(Style.Sequential, range.Low, range.High, "");
            plot.Label(title);
        });
    }

    /// <summary>The share of HEAR's channel attention that each channel gets, averaged over windows of one montage. For <see cref="ScalpMap"/> and <see cref="AttentionOverEpochs"/>.</summary>
    public static double[] MeanAttention(EegModel model, IReadOnlyList<Window> windows)
    {
        Check.That(model.Encoder is HearEncoder, "a HEAR model", model.Encoder.Options.Family, nameof(model));
        Check.That(windows.DistinctBy(window => window.Recording.Montage).Count() == 1, "of one montage", "not", "The windows");
        ModelFit.Require(model.Encoder, model.Recipe, windows);
        return ((HearEncoder)model.Encoder).MeanAttention(windows, model.Backend);
    }

    /// <summary>HEAR's Figure 4: each channel's attention as training goes on.</summary>
    /// <param name="montage">The channels.</param>
    /// <param name="epochs">A result of <see cref="MeanAttention"/> for each epoch.</param>
    /// <param name="unit">What the columns are, if not epochs.</param>
    public static Figure AttentionOverEpochs(Montage montage, IReadOnlyList<IReadOnlyList<double>> epochs, string unit = "epoch")
    {
        Check.That(
            epochs.Count > 0 && epochs.All(epoch => epoch.Count == montage.Count),
            $"at least 1, each of {montage.Count} values",
            epochs.Count,
            "The epochs"
        );
        double[][] byChannel = [.. montage.Select((_, channel) => epochs.Select(epoch => epoch[channel]).ToArray())];
        return new(
            $"Channel attention over {unit}s",
            "Each column sums to 1, and white is an equal share.",
            (720, Math.Clamp(120 + 15 * montage.Count, 260, 720)),
            1,
            plot =>
            {
                var range = AroundUniform(byChannel.SelectMany(row => row), uniform: 1.0 / montage.Count);
                plot.Image(byChannel, new(-0.5, byChannel[0].Length - 0.5, -0.5, montage.Count - 0.5), Style.Diverging, range);
                plot.Scale(Style.Diverging, range.Low, range.High, "share of the attention");
                plot.Axes.Left.Name(montage.Select(channel => channel.Name));
                plot.Axes.Bottom.Name(byChannel[0].Select((_, epoch) => $"{epoch + 1}"), most: 15);
                plot.Label("Channel attention", Style.Plain(unit));
            }
        );
    }

    /// <summary>EEG-X's Appendix B.2: how alike the location embedding makes some channels and all others.</summary>
    /// <param name="embedding">Fixed or learned.</param>
    /// <param name="montage">The channels.</param>
    /// <param name="channels">The names of those to compare with; by default three, spread over the montage.</param>
    public static Figure LocationSimilarity(LocationEmbedding embedding, Montage montage, params IReadOnlyList<string> channels)
    {
        string[] names = [.. montage.Select(channel => channel.Name)];
        Check.That(!channels.Except(names).Any(), $"among {Wording.Some(names, 30)}", Wording.Some(channels), "The channels");
        using var scope = NewDisposeScope();
        var units = embedding.call(montage).UnitLength();
        float[][] cosines = units.matmul(units.t()).ToRows();
        var range = Style.RangeOf(cosines.SelectMany(row => row).Select(cosine => (double)cosine));
        var chosen = channels.Count > 0 ? channels : [names[0], names[names.Length / 2], names[^1]];
        return new(
            "Similarity of location embeddings",
            "The cosine between one channel's embedding and every other's.",
            (330, 280),
            3,
            chosen
                .Distinct()
                .Select<string, Action<Plot>>(name =>
                    plot =>
                    {
                        Head.Map(
                            plot,
                            montage,
                            [.. cosines[Array.IndexOf(names, name)].Select(cosine => (double)cosine)],
                            Style.Sequential,
                            range,
                            withNames: false
                        );
                        plot.Scale(Style.Sequential, range.Low, range.High, "");
                        plot.Label($"with {name}");
                    }
                )
        );
    }

    /// <summary>The scalp maps of the 20 largest independent components.</summary>
    /// <param name="components">The decomposition.</param>
    /// <param name="classes">A classifier's verdict on each, if any.</param>
    public static Figure Components(IndependentComponents components, IReadOnlyList<ComponentClass>? classes = null)
    {
        Check.That(
            classes is null || classes.Count == components.ScalpMaps.Count,
            "one for each component",
            classes?.Count,
            "The number of classes"
        );
        return new(
            "Independent components",
            "Red is positive and blue negative, each map on its own scale. Classes are a classifier's, not a person's.",
            (190, 200),
            5,
            components
                .ScalpMaps.Take(20)
                .Select<IReadOnlyList<double>, Action<Plot>>(
                    (map, index) =>
                        plot =>
                        {
                            double peak = map.Max(Math.Abs);
                            Head.Map(
                                plot,
                                components.Montage,
                                map,
                                Style.Diverging,
                                Style.RangeOf([-peak, peak]),
                                withNames: false
                            );
                            plot.Label(
                                classes is null ? $"{index}" : $"{index}: {Wording.SnakeCase(classes[index]).Replace('_', ' ')}"
                            );
                        }
                )
        );
    }
}
